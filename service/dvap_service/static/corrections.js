// What the planner has said about columns, sheets and towns. Each is a field of the import's form.

import { el, fold, linkButton } from "./dom.js";

const made = new Map(); // by what it settles, so that a later one replaces an earlier

const changed = () => dispatchEvent(new Event("corrected"));
const subject = (option, name) => `${option} ${name}`;

export const forgetAll = () => made.clear();
export const isCorrected = (option, name) => made.has(subject(option, name));
export const forget = (option, name) => made.delete(subject(option, name));

/** Gives the form's `option` the value `name=value`, or `value` where `name` is null. */
export function correct(option, name, value, words) {
  const text = name === null ? value : `${name}=${value}`;
  made.set(subject(option, name), { option, text, words });
  changed();
}

export function addCorrections(form) {
  for (const { option, text } of made.values()) form.append(option, text);
}

export function corrections() {
  const entry = ([key, { words }]) => {
    const onclick = () => {
      made.delete(key);
      changed();
    };
    return el(
      "span",
      {},
      `${words} `,
      linkButton("Undo", { ariaLabel: `Undo: ${words}`, onclick }),
    );
  };
  return fold("corrections", "Your corrections", [...made].map(entry), true);
}
