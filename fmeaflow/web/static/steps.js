// The steps that lead from an FMEA to a before/after study.

import { byId, element, patch, setText } from "./dom.js";
import { allDrafts, draft, redrawWith, setDraft, useDraftsOf } from "./drafts.js";
import { currentAnswers, isEditing, noteNewState, submit, takeAnswers, travel } from "./edits.js";
import { button, refusal } from "./fields.js";
import { showOutcome } from "./outcome.js";
import { order } from "./server.js";
import { backupsStep } from "./step-backups.js";
import { figuresStep } from "./step-figures.js";
import { hazardsStep } from "./step-hazards.js";
import { monitorsStep } from "./step-monitors.js";
import { saveStep, studyLink } from "./step-save.js";
import { targetsStep } from "./step-targets.js";
import { offerTab, selectTab } from "./tabs.js";

const STEPS = [hazardsStep, figuresStep, backupsStep, monitorsStep, targetsStep, saveStep];
const MAX_CHANGES = 4;
let latest, latestDetails, opening, drawn, drawnStep, isOffered = false;

function goTo(index) {
  setDraft("step", index);
  byId("step").scrollTop = 0;
  byId("step-title").focus();
}

function stepList(current) {
  return element("ol", {}, STEPS.map((step, index) =>
    element("li", {},
      button([element("span", { className: "number", ariaHidden: "true" }, `${index + 1}`), step.name],
        () => goTo(index), { id: `to-step-${index}`, ariaCurrent: index === current ? "step" : null }))));
}

function history({ files, study }) {
  const travelButton = (direction, text, change) =>
    button(text, () => change && travel(direction),
      { id: direction, ariaDisabled: `${!change}`, title: change ? `${text}: ${change}` : "" });
  let keeping = element("span", { className: "muted" }, `Saved in ${files[0].name}`);
  if (files[0].origin !== "watched") keeping = studyLink(study.is_saved ? "Download the study" : "Download to keep your changes", "");
  return [
    travelButton("undo", "Undo", study.undo),
    travelButton("redo", "Redo", study.redo),
    element("span", { id: "last-change", role: "status" }, study.undo),
    keeping,
  ];
}

/** Tells how the FMEA differs from what the study last saw of it. */
function changesNotice({ changes }) {
  const rest = changes.length - MAX_CHANGES;
  return element("div", { className: "fmea-changes", hidden: !changes.length },
    element("strong", {}, "The FMEA has changed"),
    element("ul", {},
      changes.slice(0, MAX_CHANGES).map(change => element("li", {}, change)),
      rest > 0 && element("li", {}, `Findings has ${rest} more.`)),
    refusal("changes"),
    button("Update the study", () => submit("changes", { action: "accept-changes" })));
}

function drawStep(answers) {
  // A step with many rows is slow to draw, and most changes of the state do not bear on it.
  const key = JSON.stringify([opening, answers, allDrafts(), latest.files, latest.study.fmea_file]);
  if (key === drawnStep) return;
  drawnStep = key;
  const index = draft("step", 0);
  const step = STEPS[index];
  const content = step.content(answers, latest);
  const isInForm = step.form && content.className === "editor";
  const next = STEPS[index + 1];
  patch(byId("step-list"), stepList(index));
  patch(byId("step"),
    changesNotice(answers),
    element("h2", { id: "step-title", tabIndex: -1 }, step.question),
    element("p", { className: "muted lead" }, step.lead),
    element("div", { id: `step-${index}` }, content),
    element("p", { className: "onward", hidden: Boolean(isInForm || !next) },
      button(`Next: ${next?.name.toLowerCase()}`, () => goTo(index + 1), { id: "next-step", className: "primary" })));
}

function draw() {
  if (!currentAnswers() || !latest.study) return;
  drawStep(currentAnswers());
  patch(byId("history"), history(latest));
  showOutcome(latest, latestDetails);
}

function showInvitation({ files, phase }, details) {
  // While the file is read again, the invitation stays as it is, so that the page does not jump.
  if (!details && ["working", "saving"].includes(phase)) return;
  byId("invitation").hidden = !details?.can_start;
  byId("parts-list").hidden = !details?.is_parts_list;
  const where = files[0]?.origin === "watched" ? "a new file beside it" : "a separate workbook";
  setText(byId("invitation-text"), `Answer five questions on this FMEA. Your answers go in ${where}.`);
}

redrawWith(draw);
byId("start-study").onclick = () => order("start-study");

export function showSteps(state, details) {
  if (state.opening !== opening) {
    opening = state.opening;
    isOffered = false;
    takeAnswers(null);
    useDraftsOf(`${state.server} ${opening}`);
    byId("invitation").hidden = true;
    offerTab("steps", false);
  }
  const key = JSON.stringify([opening, state.details, state.phase, state.study]);
  const wasEditing = isEditing();
  noteNewState();
  if (key === drawn && !wasEditing) return;
  drawn = key;
  latest = state;
  latestDetails = details;
  showInvitation(state, details);
  if (details?.answers) takeAnswers(details.answers);
  draw();
  if (currentAnswers() && state.study && !isOffered) {
    isOffered = true;
    offerTab("steps", true);
    // A refresh may have cut off figures that were typed and not yet sent.
    for (const box of byId("step").querySelectorAll("input")) {
      if (box.id.startsWith("figures/") && draft(box.id) !== undefined) box.dispatchEvent(new Event("change"));
    }
    if (state.study.leads_on || draft("step") !== undefined) {
      selectTab("steps");
      byId("step-title").focus();
    }
  }
}
