autocmd BufRead,BufNewFile *.q,*.Q setfiletype q
" Neovim takes *.k for Kimwitu++.
autocmd BufRead,BufNewFile *.k setlocal filetype=k
