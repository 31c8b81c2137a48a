-- For wrk: sends, in turn, the whole HTTP requests in the file named after "--". A NUL ends each.
local requests, last = {}, 0

function init(arguments)
    for text in assert(io.open(arguments[1], "rb")):read("*a"):gmatch("[^%z]+") do
        requests[#requests + 1] = text
    end
end

function request()
    last = last % #requests + 1
    return requests[last]
end

function done(summary)
    local errors = summary.errors
    io.write(string.format("%d %d %d\n", summary.requests, summary.duration,
        errors.connect + errors.read + errors.write + errors.status))
end
