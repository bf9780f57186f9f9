-- The picker in Telescope. The host ranks, so Telescope only shows.
local action_set = require("telescope.actions.set")
local actions = require("telescope.actions")
local previewers = require("telescope.previewers")

---@param view qconnect.TelescopeView
---@param map fun(modes: string[], key: string, action: fun(), options: table)
local function attach(view, map)
  local keys = require("qconnect.config").get("picker_keys")
  local function bind(key, name, label)
    if type(key) == "string" then
      map({ "i", "n" }, key, function()
        view:accept(name)
      end, { desc = label })
    end
  end
  -- Enter is ours, not select_default, which would save a typed password in Telescope's history.
  local first = view.picker.actions[1]
  bind("<CR>", first.name, first.label)
  for _, action in ipairs(view.picker.actions) do
    bind(keys[action.name], action.name, action.label)
  end
  bind(keys.menu, nil, "Menu of actions")
  action_set.select:replace(function()
    view:accept(first.name)
  end)
  action_set.shift_selection:replace(function(_, change)
    view:when_current(function()
      view.lost = nil
      view.telescope:move_selection(change)
    end)
  end)
  actions.toggle_selection:replace(function()
    view:when_current(function()
      if not view:has_slipped() then
        view.telescope:toggle_selection(view.telescope:get_selection_row())
        view:retitle()
      end
    end)
  end)
end

---@param view qconnect.TelescopeView
---@return table
local function new_previewer(view)
  local previews = 0
  return previewers.new_buffer_previewer({
    title = "Preview",
    get_buffer_by_name = function()
      return "qconnect"
    end,
    define_preview = function(previewer, entry)
      local buffer = previewer.state.bufnr
      previews = previews + 1
      local preview = previews
      local function fill(lines)
        if preview == previews and vim.api.nvim_buf_is_valid(buffer) then
          vim.api.nvim_buf_set_lines(buffer, 0, -1, false, lines)
          if vim.bo[buffer].syntax ~= "q" then
            vim.bo[buffer].syntax = "q"
          end
        end
      end
      if not entry.value.id then
        return fill({})
      end
      view.picker.lines(entry.value.id, view.asked, fill)
    end,
  })
end

---@param view qconnect.TelescopeView
local function paint(view)
  local results = view.telescope.results_bufnr
  require("qconnect.paint").attach(results, function(row)
    local entry = view.entries[view.telescope:get_index(row)]
    local line = entry and vim.api.nvim_buf_get_lines(results, row, row + 1, false)[1]
    if line and vim.endswith(line, entry.display) then
      return entry.value.spans, #line - #entry.display
    end
  end)
end

---@param picker qconnect.Picker
return function(picker)
  local view = require("qconnect.picker.view").new(picker)
  local finder = setmetatable({ close = function() end }, {
    __call = function(_, ...)
      view:find(...)
    end,
  })
  local configured = require("telescope._extensions")._config.qconnect
  local options = vim.tbl_deep_extend("force", {}, configured or {}, picker.telescope or {})
  view.telescope = require("telescope.pickers").new(options, {
    prompt_title = picker.title .. " (loading…)",
    results_title = false,
    default_text = picker.query,
    finder = finder,
    -- Telescope's own sorters drop every row once the search before this one has completed.
    sorter = require("telescope.sorters").new({
      score = function(_, _, entry, add)
        add(1, entry)
      end,
    }),
    previewer = picker.preview and new_previewer(view) or nil,
    selection_strategy = "reset",
    file_ignore_patterns = {},
    cache_picker = false,
    get_status_text = function()
      return "" -- the title has the count
    end,
    -- A row with its reasons needs about 100 columns.
    layout_strategy = vim.o.columns < 190 and "vertical" or "horizontal",
    layout_config = { width = 0.94, vertical = { preview_cutoff = 20, preview_height = 0.35 } },
    attach_mappings = function(_, map)
      attach(view, map)
      return true
    end,
  })
  view.telescope:find()
  paint(view)
  vim.api.nvim_create_autocmd("BufWipeout", {
    buffer = view.telescope.prompt_bufnr,
    callback = function()
      if not view.accepted then
        picker.finish()
      end
    end,
  })
  picker.refresh = function()
    view.telescope:refresh()
  end
  picker.close = function()
    pcall(actions.close, view.telescope.prompt_bufnr)
  end
end
