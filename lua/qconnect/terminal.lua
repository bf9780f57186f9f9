-- A session's terminal buffer: the host's console, or a job running qcon_program.
local attention = require("qconnect.attention")
local host = require("qconnect.host")
local windows = require("qconnect.windows")
local buffers = require("qconnect.sessions").buffers
require("qconnect.highlights")

local M = {}

local SCROLLBACK = 10000

---Console channels by session id, and jobs by the host's number for them.
---@type table<integer, integer>
local channels = {}

---@param buffer integer
---@param name string
local function rename(buffer, name)
  if not pcall(vim.api.nvim_buf_set_name, buffer, name) then
    vim.api.nvim_buf_set_name(buffer, ("%s<%d>"):format(name, buffer))
  end
  vim.b[buffer].term_title = name
end

---@param buffer integer?
local function wipe(buffer)
  if buffer and vim.api.nvim_buf_is_valid(buffer) then
    vim.api.nvim_buf_delete(buffer, { force = true })
  end
end

---Makes a new buffer the session's, in place of any that it had.
---@param id integer
---@return integer buffer
local function create(id)
  local old, buffer = buffers[id], vim.api.nvim_create_buf(true, true)
  buffers[id] = buffer
  vim.b[buffer].qconnect_winbar = ""
  vim.api.nvim_create_autocmd("BufWinEnter", {
    buffer = buffer,
    callback = function()
      for _, window in ipairs(vim.fn.win_findbuf(buffer)) do
        windows.dress(window, { winbar = "%{%get(b:, 'qconnect_winbar', '')%}" })
      end
    end,
  })
  vim.api.nvim_create_autocmd("BufUnload", {
    buffer = buffer,
    callback = function()
      if buffers[id] == buffer then
        buffers[id], channels[id] = nil, nil
        host.notify("wiped", { id = id })
      end
    end,
  })
  vim.keymap.set("n", "<C-c>", function()
    if buffers[id] == buffer then
      host.notify("give_up", { ids = { id } })
    end
  end, { buffer = buffer, desc = "Give up waiting for q" })
  for _, window in ipairs(old and vim.fn.win_findbuf(old) or {}) do
    vim.api.nvim_win_set_buf(window, buffer)
  end
  wipe(old)
  return buffer
end

---@param id integer
---@param name string
function M.open(id, name)
  local buffer = create(id)
  rename(buffer, name)
  vim.b[buffer].qconnect_keys = 0
  channels[id] = vim.api.nvim_open_term(buffer, {
    force_crlf = false,
    on_input = function(_, _, _, keys)
      if buffers[id] == buffer then
        vim.b[buffer].qconnect_keys = vim.b[buffer].qconnect_keys + 1
        if keys:find("\r$") then
          attention.expect("question")
        end
        host.notify("keys", { id = id, keys = keys, columns = vim.api.nvim_win_get_width(0) })
      end
    end,
  })
  vim.bo[buffer].scrollback = SCROLLBACK
  vim.bo[buffer].filetype = "qconnect"
end

---@param id integer
---@param text string
function M.write(id, text)
  if channels[id] then
    vim.api.nvim_chan_send(channels[id], text)
    -- Neovim redraws a terminal 10 ms after it changes, but at once when 'scrollback' shrinks.
    vim.bo[buffers[id]].scrollback = SCROLLBACK + 1
    vim.bo[buffers[id]].scrollback = SCROLLBACK
  end
end

---The command is a list, of which only the program's path reaches the buffer's first name.
---@param id integer
---@param name string
---@param job integer
---@param command string[]
function M.run(id, name, job, command)
  local buffer = create(id)
  local options = {
    on_stdout = function(_, lines)
      host.notify("job_output", { job = job, text = table.concat(lines, "\n") })
    end,
    on_exit = function(channel, status)
      if channels[job] == channel then
        channels[job] = nil
        host.notify("job_exit", { job = job, status = status })
      end
    end,
  }
  vim.api.nvim_buf_call(buffer, function()
    options.term = vim.fn.has("nvim-0.11") == 1 or nil
    channels[job] = (options.term and vim.fn.jobstart or vim.fn.termopen)(command, options)
  end)
  local first_name = vim.api.nvim_buf_get_name(buffer)
  rename(buffer, name)
  for _, other in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_get_name(other) == first_name then
      wipe(other)
    end
  end
  vim.bo[buffer].filetype = "qconnect"
end

---@param job integer
---@param text string
function M.type(job, text)
  if channels[job] then
    vim.fn.chansend(channels[job], text)
  end
end

---@param job integer
function M.stop(job)
  if channels[job] then
    vim.fn.jobstop(channels[job])
  end
end

---Shows the session's last lines, in the window of another session if there is one.
---@param id integer
---@param enter boolean
function M.show(id, enter)
  local buffer = buffers[id]
  if not buffer or vim.fn.getcmdwintype() ~= "" then
    return
  end
  local typing_in = vim.fn.mode() == "t" and vim.api.nvim_get_current_buf()
  local window = windows.find(function(shown)
    return shown == buffer
  end) or windows.find(function(shown)
    return vim.b[shown].qconnect_winbar and shown ~= typing_in
  end) or windows.show(buffer)
  if vim.api.nvim_win_get_buf(window) ~= buffer then
    vim.api.nvim_win_set_buf(window, buffer)
  end
  -- A terminal window follows the output while its cursor is on the last line.
  vim.api.nvim_win_set_cursor(window, { vim.api.nvim_buf_line_count(buffer), 0 })
  if enter then
    windows.enter(window, "session")
  end
end

---@param id integer
function M.close(id)
  local buffer = buffers[id]
  buffers[id], channels[id] = nil, nil
  wipe(buffer)
end

function M.orphan()
  for id, buffer in pairs(buffers) do
    M.write(id, "\r\n\27[31mThe host has ended, and this session is dead.\27[0m\r\n")
    rename(buffer, ("%s (dead %d)"):format(vim.b[buffer].term_title or "q", buffer))
    buffers[id] = nil
  end
  for _, channel in pairs(channels) do
    pcall(vim.fn.jobstop, channel)
  end
  channels = {}
end

return M
