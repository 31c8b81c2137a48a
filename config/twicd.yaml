# Settings of one twicd node. Check a change with `twicd --config FILE --check-config`, then restart twicd.
# Only state_dir and database are required; the other values shown are the defaults.
# Relative paths count from this file's folder. Lengths of time are written 30s, 15m, 24h or 2d.
# Readers, zones, trust and the MARSEC level are not here: change them with twicctl or in the console.

# This node's journal, and the keys that its first start makes.
state_dir: /var/lib/twicd

# Any libpq connection string. With a standby: host=db1,db2 dbname=twicd
database: dbname=twicd

# Seals keys, templates and pictures in the database. Every node needs the same one, and so does a restore.
# master_key_file: /var/lib/twicd/master.key

# For schedules and a card's last day. The default is the system's.
# time_zone: America/New_York

# How long this node goes on answering readers while it cannot reach the database.
max_offline: 24h

# The server's certificate and key, as PEM. Without them, twicd makes a self-signed pair in state_dir.
# tls:
#   certificate: server.crt
#   key: server.key

readers:
  # To serve readers on the network, give this machine's address, or 0.0.0.0 for all its addresses.
  listen: [https://127.0.0.1:8443]
  # Allows http:// beyond loopback, where privacy keys and tokens then travel unencrypted.
  allow_plain_http: false
  # Calls a second per reader; 0 for no limit.
  max_rate: 100
  max_connections: 4096
  # A reader not heard from for this long needs attention; 0 for never.
  silent_after: 24h

admin:
  # Whoever may open this socket is an administrator.
  socket: /run/twicd/admin.sock
  # The console, the API and /metrics. http:// on loopback only; [] for none.
  listen: [https://127.0.0.1:8444]

cards:
  # twic: agency 7099. piv: other agencies. For both: [twic, piv]
  accept: [twic]
  # optional: enforce the CRLs that are loaded. required: also refuse a card whose CRL is missing or old.
  crl: optional
  # Legacy TWICs may be signed with SHA-1.
  allow_sha1: true
  allow_rsa_1024: false

lists:
  # deny: no entry while a canceled card list is missing or too old. warn: admit, and say so in the log.
  when_stale: deny

lockout:
  # This many failed biometric matches in a row lock a card out for this long.
  failures: 3
  duration: 15m

log:
  # 33 CFR 105.225 asks for two years, so this cannot be less.
  keep_months: 24
