-- Passwords on screen, in the clipboard and in a buffer, leaving nothing behind on disk.
local M = {}

---@param buffer integer
local function wipe(buffer)
  if vim.api.nvim_buf_is_valid(buffer) then
    vim.api.nvim_buf_delete(buffer, { force = true })
  end
end

---Runs `action` once: when the returned function is called, or as Neovim exits.
---@param action fun()
---@return fun()
local function before_exit(action)
  local pending
  local function run()
    if pending then
      vim.api.nvim_del_autocmd(pending)
      pending = nil
      action()
    end
  end
  pending = vim.api.nvim_create_autocmd("VimLeavePre", { callback = run })
  return run
end

---A buffer with no swap or undo file. Text yanked or deleted in it would reach shada through the
---registers, so those that took any are emptied when it goes.
---@param lines string[]
---@return integer
local function private_buffer(lines)
  local buffer = vim.api.nvim_create_buf(false, true)
  vim.bo[buffer].undofile = false
  vim.bo[buffer].bufhidden = "wipe"
  local levels = vim.bo[buffer].undolevels
  vim.bo[buffer].undolevels = -1
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, lines)
  vim.bo[buffer].undolevels = levels

  local taken = {}
  vim.api.nvim_create_autocmd("TextYankPost", {
    buffer = buffer,
    callback = function()
      table.insert(taken, table.concat(vim.v.event.regcontents, "\n"))
    end,
  })
  local scrub = before_exit(function()
    for register in ("0123456789-abcdefghijklmnopqrstuvwxyz"):gmatch(".") do
      local contents = vim.fn.getreg(register)
      for _, text in ipairs(taken) do
        if text ~= "" and contents:find(text, 1, true) then
          vim.fn.setreg(register, {})
        end
      end
    end
  end)
  vim.api.nvim_create_autocmd("BufWipeout", { buffer = buffer, callback = scrub })
  return buffer
end

---@param title string
---@param lines string[]
---@param seconds number
function M.show(title, lines, seconds)
  local buffer = private_buffer(lines)
  vim.bo[buffer].modifiable = false
  local widths = vim.tbl_map(vim.fn.strdisplaywidth, lines)
  local width = math.min(math.max(#title + 2, vim.fn.max(widths)), vim.o.columns - 4)
  local height = 0
  for _, cells in ipairs(widths) do
    height = math.min(height + math.max(math.ceil(cells / width), 1), vim.o.lines - 4)
  end
  vim.cmd.stopinsert()
  local window = vim.api.nvim_open_win(buffer, true, {
    relative = "editor",
    row = math.floor((vim.o.lines - height) / 2) - 1,
    col = math.floor((vim.o.columns - width) / 2),
    width = width,
    height = height,
    style = "minimal",
    border = "rounded",
    title = " " .. title .. " ",
  })
  vim.wo[window].wrap = true
  local close = vim.schedule_wrap(function()
    wipe(buffer)
  end)
  for _, key in ipairs({ "q", "<Esc>", "<CR>" }) do
    vim.keymap.set("n", key, "<Cmd>close<CR>", { buffer = buffer, nowait = true })
  end
  vim.api.nvim_create_autocmd("WinLeave", { buffer = buffer, callback = close })
  vim.defer_fn(close, seconds * 1000)
end

local copies = 0

---@param password string
---@param seconds number
---@return boolean copied
function M.copy(password, seconds)
  if vim.fn.has("clipboard") == 0 then
    return false
  end
  vim.fn.setreg("+", password, "c")
  copies = copies + 1
  local copy, digest = copies, vim.fn.sha256(password)
  local clear = before_exit(function()
    local ok, held = pcall(vim.fn.getreg, "+")
    if copy == copies and (not ok or vim.fn.sha256(held) == digest) then
      vim.fn.setreg("+", "", "c")
    end
  end)
  vim.defer_fn(clear, seconds * 1000)
  return true
end

---@param id integer
---@param name string
---@param lines string[]
function M.edit(id, name, lines)
  local buffer = private_buffer(lines)
  vim.api.nvim_buf_set_name(buffer, ("qconnect://pass/%d/%s"):format(buffer, name))
  vim.bo[buffer].buftype = "acwrite"
  vim.bo[buffer].modified = false
  vim.api.nvim_create_autocmd("BufWriteCmd", {
    buffer = buffer,
    callback = function(event)
      if event.match ~= vim.api.nvim_buf_get_name(buffer) then
        error("qconnect: a password is written only to its entry", 0)
      end
      -- The one wait on gpg: after :wq, a failure would find the text already gone.
      local text = table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), "\n") .. "\n"
      local _, err = require("qconnect.host").wait("creds_save", { id = id, text = text }, 60000)
      if err then
        return require("qconnect.prompts").notify(err, vim.log.levels.ERROR)
      end
      vim.bo[buffer].modified = false
    end,
  })
  vim.api.nvim_open_win(buffer, true, { split = "below", win = -1 })
end

return M
