-- Edits a buffer in a headless Neovim, and checks the count and the highlights of nerode.lua.
local api = vim.api

local function expect(step)
  local text = table.concat(api.nvim_buf_get_lines(0, 0, -1, true), "\n") .. "\n"
  local _, count = text:gsub("cat%s+dog", "")
  vim.b.nerode_count = nil
  vim.cmd("doautocmd BufWinEnter")
  assert(vim.wait(5000, function() return vim.b.nerode_count == count end), step .. ": wrong count")
  for _, mark in ipairs(api.nvim_buf_get_extmarks(0, api.nvim_create_namespace("nerode"), 0, -1, { details = true })) do
    local shown = api.nvim_buf_get_text(0, mark[2], mark[3], mark[4].end_row, mark[4].end_col, {})
    assert(table.concat(shown, "\n"):match("^cat%s+dog$"), step .. ": wrong highlight")
  end
end

local ok, fault = pcall(function()
  api.nvim_buf_set_lines(0, 0, -1, true, vim.fn["repeat"]({ "é cat dog, cat", "dog and bird" }, 30000))
  vim.cmd([[Nerode cat\s+dog]])
  expect("start")
  assert(#api.nvim_buf_get_extmarks(0, api.nvim_create_namespace("nerode"), 0, -1, {}) > 10, "no highlights")
  for _, keys in ipairs({ "Ocat  dog", "jdd", "u", "5000Gx", "J", "yy3p", "Gocat", "odog", "ggdG", "icat dog", "u" }) do
    vim.cmd("let &undolevels = &undolevels | normal! " .. keys)
    expect(keys)
  end
end)
io.stderr:write(ok and "the count and the highlights followed every edit\n" or fault .. "\n")
vim.cmd(ok and "qall!" or "cquit")
