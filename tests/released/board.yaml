model: Two relays
maker: Home-made
poll: {outputs: 3s}
timeout: 300ms
write_multiple: true
blocks: [{table: coil, register: 0, count: 4}]
channels:
  k1: {table: coil, register: 0, type: switch}
  k2: {name: Lantern, table: coil, register: 1, type: light}
