vim.cmd("runtime! ftplugin/q.lua")
