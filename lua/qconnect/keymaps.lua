local M = {}

local MAPS = { gs = "<Plug>(qconnect-send)", gS = "<Plug>(qconnect-operator)" }

---Calls `visit` with each of our keys, and what it is mapped to in the buffer now.
---@param buffer integer
---@param visit fun(mode: string, key: string, plug: string, current: table)
local function each_map(buffer, visit)
  vim.api.nvim_buf_call(buffer, function()
    for key, plug in pairs(MAPS) do
      for _, mode in ipairs({ "n", "x" }) do
        visit(mode, key, plug, vim.fn.maparg(key, mode, false, true))
      end
    end
  end)
end

---@param buffer? integer
function M.detach(buffer)
  buffer = buffer or vim.api.nvim_get_current_buf()
  if vim.b[buffer].qconnect_keymaps then
    vim.b[buffer].qconnect_keymaps = nil
    each_map(buffer, function(mode, key, plug, current)
      if current.rhs == plug and current.buffer == 1 then
        vim.keymap.del(mode, key, { buffer = buffer })
      end
    end)
  end
end

---Maps gs and gS if the buffer's file type is to have them and the user has no such map.
---@param buffer integer
function M.attach(buffer)
  local filetypes = require("qconnect.config").get("keymap_filetypes")
  if not vim.tbl_contains(filetypes, vim.bo[buffer].filetype) then
    return M.detach(buffer)
  end
  vim.b[buffer].qconnect_keymaps = true
  each_map(buffer, function(mode, key, plug, current)
    if vim.tbl_isempty(current) then
      vim.keymap.set(mode, key, plug, { buffer = buffer, desc = "Send to q" })
    end
  end)
end

return M
