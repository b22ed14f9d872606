// A download is prepared by the server, and then saved by the browser tab that asked for it.

import { element, showAlert } from "./dom.js";
import { order } from "./server.js";

const buttons = [...document.querySelectorAll("#downloads button")];
let awaited;

for (const button of buttons) {
  button.onclick = async () => {
    if (button.ariaDisabled !== "true") awaited = await order("download", { kind: button.dataset.kind });
  };
}

export function showDownloads({ phase, job, files, download, problem }) {
  for (const button of buttons) {
    // A `disabled` button would lose the keyboard's focus.
    button.ariaDisabled = phase !== "ready" || Boolean(job);
    button.hidden = files.length > 1 && "studyOnly" in button.dataset;
  }
  if (!awaited || job?.number === awaited) return;
  if (download?.number === awaited) {
    element("a", { href: `/download/${awaited}`, download: download.name }).click();
    showAlert(download.notes.join("\n"));
  } else {
    showAlert(phase === "ready" ? problem : "The study changed, so the download was stopped. Ask for it again.");
  }
  awaited = undefined;
}
