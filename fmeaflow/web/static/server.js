// Talking to the server: orders go out, and its state is polled.

import { showAlert } from "./dom.js";

const BUSY_MS = 50;
const IDLE_MS = 300;
const STOPPED_MS = 3000;
let wake = () => {};
let ordersUnderWay = 0;
let ordersDone = 0;

async function ask(address, options) {
  const response = await fetch(address, options);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

export const about = ask("/about");

export const upload = (name, body) => ask(`/upload?name=${encodeURIComponent(name)}`, { method: "POST", body });

/** Sends an order. Gives the server's answer, or undefined after telling `showRefusal` why there is none. */
export async function order(name, content = {}, showRefusal = showAlert) {
  showAlert("");
  ordersUnderWay++;
  try {
    const headers = { "Content-Type": "application/json" };
    return await ask(`/orders/${name}`, { method: "POST", headers, body: JSON.stringify(content) });
  } catch (error) {
    showRefusal(error instanceof TypeError ? "fmeaflow did not answer." : error.message);
  } finally {
    ordersUnderWay--;
    ordersDone++;
    wake();
  }
}

function pollDelay(state) {
  if (!state) return STOPPED_MS;
  return state.job || state.phase === "saving" ? BUSY_MS : IDLE_MS;
}

/** Calls `show(state, details)` for as long as the page is open, with no state while the server is gone. */
export async function follow(show) {
  let server, details = null, detailsNumber = 0;
  document.addEventListener("visibilitychange", () => wake());
  for (;;) {
    const ordersBefore = ordersDone;
    let state = null;
    try {
      state = await ask("/state");
      if (state.details !== detailsNumber) details = state.details ? await ask("/details") : null;
      detailsNumber = state.details;
    } catch {
      state = null;
    }
    // Another server may have taken over the port.
    server ??= state?.server;
    if (state && state.server !== server) return location.reload();
    // A state from before an order would undo on the page what the user just did.
    if (ordersDone !== ordersBefore) continue;
    if (!ordersUnderWay) show(state, details);
    await new Promise(resolve => {
      wake = resolve;
      setTimeout(resolve, pollDelay(state));
    });
  }
}
