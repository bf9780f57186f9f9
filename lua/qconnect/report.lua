-- Buffers for what the host has to report: status, scans and fan-outs.
local windows = require("qconnect.windows")
require("qconnect.highlights")

local M = {}

---@param kind string
---@param lines string[]
---@param open boolean Otherwise only a buffer that is still there is updated
function M.show(kind, lines, open)
  local buffer, is_new = windows.scratch("qconnect://" .. kind)
  if is_new and not open then
    return vim.api.nvim_buf_delete(buffer, {})
  end
  windows.set_lines(buffer, 0, -1, lines)
  if open then
    vim.api.nvim_set_current_win(windows.show(buffer, "below"))
    vim.bo.filetype = "qconnect-report"
    vim.cmd([[
      syntax match QConnectHeader /\%1l.*\|^== .*/
      syntax match QConnectUp /^up\>/
      syntax match QConnectDown /^\(down\|failed\)\>\|^'.*/
      syntax match QConnectNeedsLogin /^needs-login\>/
    ]])
  end
  if kind == "fan-out" then
    vim.keymap.set("n", "<C-c>", function()
      require("qconnect.host").notify("give_up", {})
    end, { buffer = buffer, desc = "Give up waiting for q" })
  end
end

---@param path string
---@param example string[]|false For a file that does not exist yet
function M.edit(path, example)
  vim.cmd[vim.bo.buftype == "" and "edit" or "split"](vim.fn.fnameescape(path))
  if example and vim.fn.wordcount().bytes == 0 then
    vim.api.nvim_buf_set_lines(0, 0, -1, false, example)
  end
end

return M
