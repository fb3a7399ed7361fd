import { known } from "../bridge/known.js";
import { notice } from "./notices.js";
import { sentence } from "./words.js";

export function readOnlyNotice({ writable, why_read_only: why } = known.status) {
  return !writable && notice("info", "The file is read-only", sentence(why));
}
