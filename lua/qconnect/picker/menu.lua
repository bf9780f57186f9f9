---Asks which action to take on the rows.
---@param picker qconnect.Picker
---@param ids integer[]
return function(picker, ids)
  vim.ui.select(picker.actions, {
    prompt = "Action:",
    format_item = function(action)
      return action.label
    end,
  }, function(action)
    picker.finish(action and action.name, ids)
  end)
end
