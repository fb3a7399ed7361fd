// Puts each card into the shortest column. CSS columns would lay out every card anew at each
// change, and might move one from under a finger.

import { fill, h } from "../parts/dom.js";

const NARROWEST = 370; // pixels, with the gaps
const MOST = 3;

/** A card is an element with its likely height, which stands in for it while it is out of sight. */
export function columns(signal) {
  const element = h("div.columns");
  const fitting = () => Math.min(MOST, Math.floor(innerWidth / NARROWEST) || 1);
  let cards = [];

  function place() {
    const stacks = Array.from({ length: fitting() }, () => ({ element: h("div"), height: 0 }));
    for (const card of cards) {
      const shortest = stacks.reduce((one, other) => (other.height < one.height ? other : one));
      card.element.style.containIntrinsicHeight = `auto ${card.height}px`;
      shortest.element.append(card.element);
      shortest.height += card.height;
    }
    fill(
      element,
      stacks.map((stack) => stack.element),
    );
  }

  const resized = () => fitting() !== element.children.length && place();
  addEventListener("resize", resized, { signal });
  return {
    element,
    show(wanted) {
      cards = wanted;
      place();
    },
  };
}
