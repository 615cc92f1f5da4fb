---@meta ptcsim.files
-- LuaLS types of ptcsim.files, which is written in C.

---@class ptcsim.files
---@field read fun(name: string): string The text of a file beside the scenario, as UTF-8
---@field csv fun(name: string): number[][], string[], string[], integer[] Rows, names, units and lines
local files = {}

return files
