// Progress, and cancelling.

import { byId, setText } from "./dom.js";
import { order } from "./server.js";

const SPOKEN = {
  ready: "The report is ready.",
  refused: "The file has errors, so there is no report.",
  failed: "The report could not be made.",
  cancelled: "Cancelled.",
};

byId("cancel").onclick = () => order("cancel");

export function showWork({ job, phase, files }) {
  const isSaving = phase === "saving";
  const task = files.length > 1 ? "Comparing the revisions" : "Making the report";
  const title = isSaving ? "The file has changed" : job?.download ? `Preparing ${job.download}` : task;
  byId("work").hidden = !job && !isSaving;
  byId("cancel").hidden = isSaving;
  setText(byId("work-title"), title);
  setText(byId("work-activity"), job?.activity ?? "Waiting for the save to finish");
  setText(byId("spoken"), job || isSaving ? title : (SPOKEN[phase] ?? ""));
  const bar = byId("work").querySelector("progress");
  if (typeof job?.share === "number") bar.value = job.share;
  else bar.removeAttribute("value");
}
