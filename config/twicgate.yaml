# twicgate's settings. The commented ones show their default, or an example where there is none.
# Paths are relative to this file. Check it with: twicgate --config FILE --check-config

# twicd's port for readers. When one node fails, the next is tried.
servers: [https://twicd.example:8443]
#allow_plain_http: false

# From `twicctl reader add NAME`, which prints the token.
name: north
token_file: reader.token

# The servers' certificates, or their CA's. Without it, the system's CAs count.
cacert: server.crt

#state_dir: /var/lib/twicgate
#poll: 15s

# Part of the card reader's name. Without it, every reader on this computer is watched.
#device: ACS

# lowest, highest or a number, among the modes that the site allows and this reader can do.
#mode: lowest
#applications: [twic, piv]

# The fingerprint sensor's program. Without it there is no mode 3 or 4.
#matcher: [/opt/vendor/match]
#matcher_timeout: 10s

# Each is run with no shell, and gets the answer as JSON on standard input.
#on_grant: [/usr/share/twicgate/pulse-relay, gpiochip0, 17]
#on_deny: []

# The page for a screen at the gate. Without it there is no mode 0, 5 or 6.
#booth: http://127.0.0.1:8450

# With no server: deny, or verify the card here if the zone admits any.
#offline: deny
