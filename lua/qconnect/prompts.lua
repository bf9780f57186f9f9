-- Messages to the user, and the host's questions.
local M = {}

---@param message string
---@param level? integer
function M.notify(message, level)
  vim.schedule(function()
    vim.notify("qconnect: " .. message, level)
  end)
end

---@param text string
function M.progress(text)
  if not vim.fn.mode():find("^[cr]") then
    vim.api.nvim_echo({ { text } }, false, {})
  end
end

---@param text string
---@param register? string By default the one that `y` would use
function M.yank(text, register)
  vim.fn.setreg('"', text)
  pcall(vim.fn.setreg, register or vim.v.register, text)
end

---@type table<string, fun(question: string, answer: fun(value: any), items: string[])>
local ask = {}

function ask.input(question, answer)
  vim.ui.input({ prompt = question .. ": " }, answer)
end

-- Never vim.ui.input, which plugins turn into buffers with undo and history.
function ask.secret(question, answer)
  local typed = vim.fn.inputsecret({ prompt = question .. ": ", cancelreturn = vim.NIL })
  vim.cmd("redraw | echo ''")
  answer(typed)
end

function ask.choose(question, answer, items)
  vim.ui.select(items, { prompt = question .. ":" }, function(_, index)
    answer(index)
  end)
end

function ask.confirm(question, answer)
  local yes = vim.fn.confirm(question, "&Yes\n&No", 2) == 1
  vim.cmd.redraw()
  answer(yes or nil)
end

-- How many questions have come, and how many have been put.
local questions, started = 0, 0

---Always answers once, with nil for Esc or Ctrl-C.
---@param kind "input"|"secret"|"choose"|"confirm"
---@param question string
---@param items string[]
function M.ask(kind, question, items)
  questions = questions + 1
  local question_number, answered = questions, false
  local function answer(value)
    if not answered then
      answered = true
      require("qconnect.host").notify("answer", { value = value })
      -- A password often follows. Typed ahead of its prompt, it would run as Normal-mode keys.
      if type(value) == "string" then
        vim.wait(300, function()
          return started > question_number
        end, 5)
      end
    end
  end
  vim.schedule(function()
    started = question_number
    vim.cmd.redraw()
    if not pcall(ask[kind], question, answer, items) then
      answer(nil)
    end
  end)
end

return M
