-- `:Nerode PATTERN` highlights the pattern's matches in this buffer, and keeps `b:nerode_count`
-- true as the buffer changes. `:Nerode` alone stops. $NERODE_LIBRARY is the path of libnerode.
local api, ffi = vim.api, require("ffi")

ffi.cdef([[
typedef struct { size_t start, stop; } nerode_span;
typedef struct {
    size_t len;
    const char *(*piece_at)(void *, size_t, nerode_span *);
    void *context;
    const bool *cancel;
} nerode_text;
void *nerode_compile(const char *, size_t, uint32_t, void **);
const char *nerode_error_message(void *);
void nerode_error_free(void *);
void nerode_regex_free(void *);
void *nerode_index_new(void *, size_t);
void nerode_index_free(void *);
int nerode_index_edit(void *, size_t, size_t, size_t);
int nerode_index_refresh(void *, const nerode_text *, size_t);
int nerode_index_count(void *, const nerode_text *, size_t *);
int nerode_index_overlapping(void *, const nerode_text *, size_t, size_t, nerode_span *, size_t, size_t *);
]])
local lib = ffi.load(os.getenv("NERODE_LIBRARY") or "nerode")
local MULTI_LINE, OK, OUT_OF_BUDGET = 2, 1, -5
local BUDGET, LINES_PER_PIECE, MAX_SHOWN = 512 * 1024, 100, 4096
local namespace = api.nvim_create_namespace("nerode")
local searches = {} -- By buffer.

-- Every line counts as ending in one newline.
local function offset_of(buffer, row)
  return api.nvim_buf_get_offset(buffer, row)
end

local function length_of(buffer)
  local last = api.nvim_buf_line_count(buffer) - 1
  return math.max(offset_of(buffer, last), 0) + #api.nvim_buf_get_lines(buffer, last, -1, true)[1] + 1
end

local function position_of(buffer, offset)
  local low, high = 0, api.nvim_buf_line_count(buffer) - 1
  while low < high do
    local middle = math.ceil((low + high) / 2)
    if offset_of(buffer, middle) <= offset then low = middle else high = middle - 1 end
  end
  return low, offset - math.max(offset_of(buffer, low), 0)
end

-- The buffer being read, and its pieces, which the collector must leave until the call returns.
local reading, pieces
local text = ffi.new("nerode_text")
text.piece_at = function(_, offset, span)
  local row, column = position_of(reading, tonumber(offset))
  local piece = table.concat(api.nvim_buf_get_lines(reading, row, row + LINES_PER_PIECE, false), "\n") .. "\n"
  pieces[#pieces + 1] = piece
  span.start, span.stop = offset - column, offset - column + #piece
  return piece
end

local function highlight(buffer, index, window)
  local top, bottom = vim.fn.line("w0", window) - 1, vim.fn.line("w$", window)
  local matches, written = ffi.new("nerode_span[?]", MAX_SHOWN), ffi.new("size_t[1]")
  local from, to = math.max(offset_of(buffer, top), 0), math.max(offset_of(buffer, bottom), 0)
  lib.nerode_index_overlapping(index, text, from, to, matches, MAX_SHOWN, written)
  for i = 0, tonumber(written[0]) - 1 do
    local last = tonumber(text.len) - 1
    local row, column = position_of(buffer, math.min(tonumber(matches[i].start), last))
    local end_row, end_col = position_of(buffer, math.min(tonumber(matches[i].stop), last))
    api.nvim_buf_set_extmark(buffer, namespace, row, column, { end_row = end_row, end_col = end_col, hl_group = "Search" })
  end
end

local function update(buffer)
  local search = searches[buffer]
  if not search or not api.nvim_buf_is_loaded(buffer) then return end
  reading, pieces, text.len = buffer, {}, length_of(buffer)
  local status, count = lib.nerode_index_refresh(search.index, text, BUDGET), ffi.new("size_t[1]")
  if status == OUT_OF_BUDGET then -- Let the editor breathe, and then go on.
    return vim.defer_fn(function() update(buffer) end, 1)
  end
  if status ~= OK or lib.nerode_index_count(search.index, text, count) ~= OK then return end
  api.nvim_buf_set_var(buffer, "nerode_count", tonumber(count[0]))
  api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  for _, window in ipairs(vim.fn.win_findbuf(buffer)) do highlight(buffer, search.index, window) end
  vim.cmd("redrawstatus!")
end
-- Compiled code must not make a C call that calls back.
jit.off(update)
jit.off(highlight)

local function start(buffer, pattern)
  local fault = ffi.new("void *[1]")
  local regex = lib.nerode_compile(pattern, #pattern, MULTI_LINE, fault)
  if regex == nil then
    return api.nvim_err_writeln(ffi.string(lib.nerode_error_message(ffi.gc(fault[0], lib.nerode_error_free))))
  end
  local search = { len = length_of(buffer) }
  search.index = ffi.gc(lib.nerode_index_new(regex, search.len), lib.nerode_index_free)
  lib.nerode_regex_free(regex)
  searches[buffer] = search

  -- The change kept the first `before` bytes and the last `after`.
  local function changed(before, after)
    if searches[buffer] ~= search then return true end
    local len = length_of(buffer)
    after = math.max(math.min(after, len - before, search.len - before), 0)
    lib.nerode_index_edit(search.index, before, search.len - after, len - after - before)
    search.len = len
    vim.schedule(function() update(buffer) end)
  end
  api.nvim_buf_attach(buffer, false, {
    on_lines = function(_, _, _, first, _, new_end)
      local len, lines = length_of(buffer), api.nvim_buf_line_count(buffer)
      local function start_of(row) return row < lines and math.max(offset_of(buffer, row), 0) or len end
      return changed(math.min(start_of(first), search.len), len - start_of(new_end))
    end,
    on_reload = function() return changed(0, 0) end,
  })
  update(buffer)
end

api.nvim_create_user_command("Nerode", function(command)
  local buffer = api.nvim_get_current_buf()
  searches[buffer], vim.b.nerode_count = nil, nil
  api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  if command.args ~= "" then start(buffer, command.args) end
end, { nargs = "?" })
api.nvim_create_autocmd({ "WinScrolled", "BufWinEnter" }, { callback = function(event) update(event.buf) end })
