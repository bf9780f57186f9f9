-- Buffers for what the host has to report: status, scans and fan-outs.
local windows = require("qconnect.windows")
require("qconnect.highlights")

local M = {}

---@param buffer integer
---@param window integer
---@param kind string
local function prepare(buffer, window, kind)
  vim.bo[buffer].filetype = "qconnect-report"
  if vim.startswith(kind, "fan-out") then
    -- The names of a large group would fill the window and hide its answer.
    vim.wo[window][0].wrap = false
    vim.keymap.set("n", "<C-c>", function()
      require("qconnect.host").notify("give_up", { report = kind })
    end, { buffer = buffer, desc = "Give up waiting for q" })
  end
end

---@param kind string
---@param lines string[]
---@param how "enter"|"reveal"|"update" The last changes only a buffer that is still there
function M.show(kind, lines, how)
  local buffer, is_new = windows.scratch("qconnect://" .. kind)
  if is_new and how == "update" then
    return vim.api.nvim_buf_delete(buffer, {})
  end
  windows.set_lines(buffer, 0, -1, lines)
  local window = (is_new or how == "enter") and windows.show(buffer, "below")
  if is_new then
    prepare(buffer, window, kind)
  end
  if how == "enter" then
    windows.enter(window)
  end
end

---@param path string
---@param example string[]|false For a file that does not exist yet
function M.edit(path, example)
  local buffer = vim.fn.bufadd(path)
  local function start_from_example()
    local is_empty = vim.api.nvim_buf_get_offset(buffer, vim.api.nvim_buf_line_count(buffer)) <= 1
    if example and is_empty then
      vim.api.nvim_buf_set_lines(buffer, 0, -1, false, example)
    end
  end
  require("qconnect.attention").if_waiting("window", function()
    vim.cmd[vim.bo.buftype == "" and "edit" or "split"](vim.fn.fnameescape(path))
    start_from_example()
  end, function()
    vim.bo[buffer].buflisted = true
    windows.show(buffer, "below")
    start_from_example()
  end)
end

return M
