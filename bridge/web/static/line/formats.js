// What registers spell, by the configuration's `format`, `word_order` and `byte_order`.

const printable = (byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : "·");

export const FORMATS = {
  uint16: { width: 1, read: (view) => view.getUint16(0) },
  int16: { width: 1, read: (view) => view.getInt16(0) },
  uint32: { width: 2, read: (view) => view.getUint32(0) },
  int32: { width: 2, read: (view) => view.getInt32(0) },
  float32: { width: 2, read: (view) => Number(view.getFloat32(0).toPrecision(7)) },
  uint64: { width: 4, read: (view) => view.getBigUint64(0) },
  int64: { width: 4, read: (view) => view.getBigInt64(0) },
  float64: { width: 4, read: (view) => view.getFloat64(0) },
  string: { read: (view) => Array.from(new Uint8Array(view.buffer), printable).join("") },
};

export const ORDERS = [
  { title: "As sent" },
  { title: "word_order: little", swapsWords: true },
  { title: "byte_order: little", swapsBytes: true },
  { title: "Both little", swapsWords: true, swapsBytes: true },
];

export function decode(registers, format, { swapsWords, swapsBytes }) {
  const { width = registers.length, read } = FORMATS[format];
  const words = registers.slice(0, width);
  if (swapsWords) words.reverse();
  const view = new DataView(new ArrayBuffer(2 * width));
  words.forEach((word, index) => view.setUint16(2 * index, word, swapsBytes));
  return String(read(view));
}

export const hex = (word) => `0x${word.toString(16).toUpperCase().padStart(4, "0")}`;
