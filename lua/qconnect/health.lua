local M = {}

function M.check()
  local health = vim.health or require("health")
  if vim.fn.has("nvim-0.10.4") == 0 then
    return (health.error or health.report_error)("qconnect needs Neovim 0.10.4 or later")
  end
  health.start("Installation")
  if pcall(require, "telescope") then
    health.ok("Telescope is installed")
  else
    health.warn("Telescope is not installed, so pickers use vim.ui.input and vim.ui.select")
  end
  local host = require("qconnect.host")
  local obstacle = host.obstacle()
  if obstacle then
    return health.error(obstacle)
  end
  local report, err = host.wait("health", {}, 60000)
  if not report then
    return health.error(err)
  end
  health.ok(("the host is built, and runs on Node %s"):format(report.node))
  for _, section in ipairs(report.sections) do
    health.start(section.title)
    for _, check in ipairs(section.checks) do
      health[check[1]](check[2])
    end
  end
end

return M
