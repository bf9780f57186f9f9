local M = {}

local BARE = {
  number = false,
  relativenumber = false,
  signcolumn = "no",
  foldcolumn = "0",
  statuscolumn = "",
  list = false,
  spell = false,
}

---@param test fun(buffer: integer): any
---@return integer? window In this tab page
function M.find(test)
  return vim.tbl_filter(function(window)
    return test(vim.api.nvim_win_get_buf(window))
  end, vim.api.nvim_tabpage_list_wins(0))[1]
end

---A window on the buffer in this tab page, split off if there is none. The cursor stays.
---@param buffer integer
---@param split? "below" By default beside a window of over 100 columns, else below
---@return integer window
function M.show(buffer, split)
  local beside = vim.api.nvim_win_get_config(0).relative == "" and 0 or vim.fn.win_getid(1)
  return M.find(function(shown)
    return shown == buffer
  end) or vim.api.nvim_open_win(buffer, false, {
    win = beside,
    split = split or (vim.api.nvim_win_get_width(beside) > 100 and "right" or "below"),
  })
end

---Moves into a window that a command asked for, unless the user has gone on to something else.
---@param window integer
---@param what? "session" A session's is entered in Terminal mode
function M.enter(window, what)
  require("qconnect.attention").if_waiting(what or "window", function()
    if vim.api.nvim_win_is_valid(window) then
      vim.api.nvim_set_current_win(window)
      if what == "session" then
        vim.cmd.startinsert()
      end
    end
  end)
end

---Sets options for as long as the window shows this buffer, and turns off its margins.
---@param window integer
---@param options table<string, any>
function M.dress(window, options)
  for name, value in pairs(vim.tbl_extend("force", BARE, options)) do
    vim.wo[window][0][name] = value
  end
end

---A read-only buffer that goes when its window does, and closes with q.
---@param name string
---@return integer buffer
---@return boolean is_new
function M.scratch(name)
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_get_name(buffer) == name then
      return buffer, false
    end
  end
  local buffer = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_buf_set_name(buffer, name)
  vim.bo[buffer].bufhidden = "wipe"
  vim.bo[buffer].undolevels = -1
  vim.bo[buffer].modifiable = false
  vim.keymap.set("n", "q", "<Cmd>bwipeout<CR>", { buffer = buffer, nowait = true, desc = "Close" })
  -- There is no file for :edit to read, so it gets back what it has just unloaded.
  local kept
  vim.api.nvim_create_autocmd("BufUnload", {
    buffer = buffer,
    callback = function()
      kept = vim.api.nvim_buf_get_lines(buffer, 0, -1, false)
    end,
  })
  vim.api.nvim_create_autocmd("BufReadCmd", {
    buffer = buffer,
    callback = function()
      M.set_lines(buffer, 0, -1, kept)
      vim.bo[buffer].syntax = vim.bo[buffer].syntax
    end,
  })
  return buffer, true
end

---@param buffer integer
---@param from integer
---@param to integer
---@param lines string[]
function M.set_lines(buffer, from, to, lines)
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, from, to, false, lines)
  vim.bo[buffer].modifiable = false
end

return M
