runtime! syntax/q.vim
