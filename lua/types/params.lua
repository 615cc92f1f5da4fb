---@meta ptcsim.params
-- LuaLS types of ptcsim.params, which is written in C.
local params = {}

--- Returns `defaults`, changed by --set, --vary and the draw, so that parts can be built from it.
---@generic T: table
---@param defaults T
---@return T
function params.declare(defaults)
  return defaults
end

return params
