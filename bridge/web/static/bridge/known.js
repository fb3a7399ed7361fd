// What the page knows of the bridge, and the news of it. Only connection.js writes here.

export const known = {
  session: null,
  isLive: false,
  status: null,
  catalogue: null,
  house: { buses: [], devices: [] },
  state: { channels: {}, devices: {} },
};

const news = new EventTarget();

export function tell(kind, detail) {
  news.dispatchEvent(new CustomEvent(kind, { detail }));
}

export function on(kind, listener, signal) {
  news.addEventListener(kind, (event) => listener(event.detail), { signal });
}

export const allChannels = () => known.house.devices.flatMap((device) => device.channels);

export const channelAt = (ref) => allChannels().find((channel) => channel.ref === ref);

export const isOnline = (device) => known.isLive && Boolean(known.state.devices[device.id]?.online);
