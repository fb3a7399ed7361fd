// A finger that is on its way cannot stop. What has just changed or moved under it takes no tap.

const REACTION_TIME = 400;

const pauses = new WeakMap();
const places = new WeakMap();

export function pause(element) {
  element.classList.add("paused");
  clearTimeout(pauses.get(element));
  const resume = () => element.classList.remove("paused");
  pauses.set(element, setTimeout(resume, REACTION_TIME));
}

export function isInSight(element) {
  const { top, bottom } = element.getBoundingClientRect();
  return bottom > 0 && top < innerHeight;
}

/** Pauses those in sight that are new, or not where they were at the last call. */
export function pauseMoved(elements) {
  const moved = elements.filter((element) => {
    const { x, y } = element.getBoundingClientRect();
    const [before, now] = [places.get(element), { x: x + scrollX, y: y + scrollY }];
    places.set(element, now);
    if (!isInSight(element)) return false;
    return !before || Math.hypot(now.x - before.x, now.y - before.y) > 2;
  });
  moved.forEach(pause);
}

/** A button clicks again and again for as long as Enter is held. */
export function ignoreHeldEnter(event) {
  if (event.repeat && event.key === "Enter") event.preventDefault();
}
