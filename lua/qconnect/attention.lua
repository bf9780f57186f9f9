-- Answers take time. A window or a question that took the keys of someone who has gone back to
-- work would run their typing as commands, send it to a server, or take it for a yes.
local M = {}

local HINT_MS = 300

---@return table
local function whereabouts()
  local window = vim.api.nvim_get_current_win()
  -- A terminal's text changes by itself.
  return vim.bo.buftype == "terminal" and { window }
    or { window, vim.b.changedtick, vim.fn.line(".") }
end

---Where the user was on last asking for each.
---@type table<"session"|"window", table>
local asked_from = {}

---@param what "session"|"window"
function M.expect(what)
  asked_from[what] = whereabouts()
end

---Whether the user has done nothing since asking, so that the cursor may move into it.
---@param what "session"|"window"
---@return boolean
function M.awaits(what)
  return vim.fn.mode() == "n" and vim.deep_equal(asked_from[what], whereabouts())
end

---@return boolean
local function is_typing()
  return vim.fn.mode(true):find("^n?[iRc]") ~= nil and not require("qconnect.host").is_awaited()
end

---Runs `action` once the user is not typing text or a command.
---@param action fun()
function M.when_free(action)
  if not is_typing() then
    return action()
  end
  local done = false
  vim.api.nvim_create_autocmd("ModeChanged", {
    callback = function()
      vim.schedule(function()
        if not done and not is_typing() then
          done = true
          action()
        end
      end)
      return done
    end,
  })
  vim.defer_fn(function()
    if not done then
      require("qconnect.prompts").notify("a question is waiting for you to finish typing")
    end
  end, HINT_MS)
end

return M
