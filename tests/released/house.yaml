# Every type on every kind of channel, and every option of a bus, a device and a channel, that 1.0.0
# had. A record holds only while these stay as they are: newer options go on a bus of their own.
mqtt: {host: localhost, port: 1883, base_topic: bus2mqtt}
homeassistant: {discovery: true, prefix: homeassistant}
state_dir: state
failsafe_after: 2min

buses:
  - {id: main, port: /dev/serial/by-id/usb-main, baudrate: 19200, timeout: 120ms, gap: 5ms}
  - {id: cellar, port: /dev/serial/by-id/usb-cellar, parity: even, stopbits: 2, rs485: true}
  - {id: garden, port: "tcp://gateway.invalid:4196"}

devices:
  - id: hall
    model: WJ60
    address: 1
    bus: main
    name: Hall
    area: Ground floor
    poll: {inputs: 100ms, outputs: 2s}
    channels:
      di0: {name: Stairs button, type: button, controls: [do0, garden/do0]}
      di1: {name: Dimmer button, type: button, controls: dimmers/ao0, hold_time: 800ms, double_time: 0}
      di2: {name: Bell, type: button, device_class: doorbell, icon: "mdi:bell", invert: true, debounce: 20ms, poll: 80ms}
      di3: {name: Float, type: binary_sensor, device_class: moisture, icon: "mdi:waves", debounce: 300ms, controls: do1, poll: 200ms}
      di4: {name: Tür, device_class: door, invert: true}
      di5: {name: Gate button, type: button, controls: do3}
      di6:
      di7: {type: button, controls: dimmers/ao6}
      do0: {name: Stairs, type: light, icon: "mdi:stairs", auto_off: 3min, restore: true}
      do1: {name: Pump, type: switch, device_class: outlet, icon: "mdi:pump", auto_off: 1h, failsafe: OFF, poll: 1s}
      do2: {name: Mains water, type: valve, device_class: water, icon: "mdi:water", invert: true, restore: true, poll: 1s}
      do3: {name: Gate, type: pulse, device_class: restart, icon: "mdi:gate", duration: 700ms, failsafe: OFF, poll: 1s}
      do4: {name: Blind, type: cover, device_class: blind, icon: "mdi:blinds", close: do5, travel_time: 10s, failsafe: STOP, poll: 1s}
      do7: {invert: true}

  - id: dimmers
    model: WJ33-485-U2
    address: 2
    bus: main
    channels:
      ao0: {name: Ceiling, type: light, icon: "mdi:ceiling-light", min: 1, max: 9, gamma: 2.2, transition: 500ms, relay: hall/do6, restore: true}
      ao1: {name: Cupboard, type: light, auto_off: 10min, failsafe: OFF, poll: 2s}
      ao2: {name: Extractor, type: fan, icon: "mdi:fan", min: 2, max: 8, relay: hall/do7, restore: true, poll: 2s}
      ao3: {name: Mixer, type: valve, device_class: water, icon: "mdi:valve", min: 2, max: 9.5, restore: true, poll: 2s}
      ao4: {name: Flow, type: number, device_class: temperature, icon: "mdi:thermometer", scale: {min: 20, max: 80}, unit: °C, min: 25, max: 70, restore: true, poll: 2s}
      ao5: {name: Follower}
      ao6: {name: Night light, type: light, failsafe: 30}
      ao7: {name: Attic fan, type: fan}

  - id: plant
    model: WJ30
    range: 4-20mA
    address: 3
    bus: main
    timeout: 200ms
    poll: {inputs: 500ms, analog: 500ms}
    channels:
      ai0: {name: Tank, type: sensor, device_class: temperature, icon: "mdi:water-boiler", scale: {min: -20, max: 80}, unit: °C, precision: 1, deadband: 2, state_class: none, controls: dimmers/ao5, poll: 400ms}
      ai1:
      ai2: {name: Broken loop}
      di0:
      do0: {name: Freezer, invert: true, restore: true}
      do1: {name: Frost guard, failsafe: ON, restore: true}
      ao0: {failsafe: 1.5}

  - id: garden
    model: WJ60
    address: 4
    bus: garden
    protocol: ascii
    poll: {inputs: 200ms}
    channels:
      di0: {type: button}
      di1:
      do0: {name: Path, type: light, invert: true, failsafe: OFF, poll: 2s}
      do1: {name: Sprinkler, type: valve, auto_off: 2s, failsafe: OFF}
      do2: {name: Strike, type: pulse, invert: true}
      do3: {name: Awning, type: cover, close: do4, travel_time: 2s}
      do5: {name: Fountain, restore: true}
      do6: {name: Hatch, type: cover, close: do7, travel_time: 2s, invert: true}

  - id: weather
    model: WJ30
    range: U2
    address: 5
    bus: garden
    protocol: ascii
    channels: [ai0, do0, ao0]

  - id: green_house
    model: WJ31
    range: 4-20mA
    address: 6
    bus: garden
    name: Теплица
    channels:
      ao0: {name: Vent, type: valve, failsafe: 90}
      ao1: {name: Blower, type: fan, failsafe: 20}

  - {id: heat, model: YL31, range: ±10V, address: 7, bus: main, channels: {ao0: {restore: true}, ao1: {type: light}}}

  - {id: mains, model: sdm120, address: 1, bus: cellar}

  - id: relays
    model: waveshare-relay-d
    address: 2
    bus: cellar
    poll: {inputs: 500ms}
    channels: {di0: , do0: {type: light, restore: true}, do1: }

  - {id: volts, model: waveshare-ao-8ch-b, address: 3, bus: cellar, channels: {ao0: , ao1: {type: light}}}

  - {id: porch, model: modbus, profile: board.yaml, address: 4, bus: cellar}

  - id: boiler
    model: modbus
    address: 5
    bus: cellar
    write_multiple: true
    blocks: [{table: coil, register: 0, count: 8}]
    poll: {inputs: 200ms}
    channels:
      outside: {table: input, register: 0, format: int16, factor: 0.1, offset: -5, unit: °C, device_class: temperature}
      burner_hours: {table: input, register: 1, format: uint32, word_order: little, unit: h, state_class: total_increasing}
      balance: {table: input, register: 3, format: int32, word_order: big, state_class: total}
      pressure: {table: holding, register: 0, format: float32, unit: bar}
      level: {table: holding, register: 2, format: uint16, factor: 0.001, range: 0-10V, scale: {min: 0, max: 100}, unit: "%"}
      fault: {table: holding, register: 3, bit: 2, device_class: problem}
      reset: {table: discrete, register: 0, type: button}
      eco: {table: holding, register: 4, bit: 0, type: switch}
      lamp: {table: coil, register: 0, type: light}
      gas: {table: coil, register: 1, type: valve}
      ignite: {table: coil, register: 2, type: pulse}
      flap: {table: coil, register: 3, type: cover, close: flap_close, travel_time: 2s, failsafe: CLOSE}
      flap_close: {table: coil, register: 4, type: switch}
      target: {table: holding, register: 5, format: int16, factor: 0.5, type: number, min: 10, max: 80, restore: true}
      limit: {table: holding, register: 6, type: number, max: 50000}
      display: {table: holding, register: 7, type: light, max: 1000}
      blower: {table: holding, register: 8, type: fan, max: 100}
      bypass: {table: holding, register: 9, type: valve, factor: 0.01, range: 0-10V}
