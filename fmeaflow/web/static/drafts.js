// What is typed or opened, and not yet in the study. It outlives a refresh of the page.

const STORE = "fmeaflow drafts";
let owner, drafts = {}, draw = () => {};

export const redraw = () => draw();

function keep() {
  sessionStorage.setItem(STORE, JSON.stringify({ owner, drafts }));
  redraw();
}

export const redrawWith = drawing => (draw = drawing);

/** Takes up the drafts of one opened study. Those of any other are dropped. */
export function useDraftsOf(study) {
  const stored = JSON.parse(sessionStorage.getItem(STORE));
  owner = study;
  drafts = stored?.owner === study ? stored.drafts : {};
}

/** Gives the draft of a control, or else what the study says. */
export const draft = (id, saved) => (Object.hasOwn(drafts, id) ? drafts[id] : saved);

export const allDrafts = () => drafts;

export function setDraft(id, value) {
  drafts[id] = value;
  keep();
}

/** Forgets the drafts of a form: those whose ID is its name, or starts with its name and a slash. */
export function dropDrafts(form) {
  for (const id of Object.keys(drafts)) {
    if (id === form || id.startsWith(`${form}/`)) delete drafts[id];
  }
  keep();
}
