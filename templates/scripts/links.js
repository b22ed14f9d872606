// The cut sets and the printed sheets lead into the explorer.
function linkToExplorer(explorer) {
  for (const row of document.querySelectorAll("tr[data-events]")) {
    const { top, stage } = row.closest("table").dataset;
    const rank = row.cells[0];
    const opener = element("button", { type: "button", class: "path", title: t("Show its path in the tree") }, ...rank.childNodes);
    rank.append(opener);
    row.addEventListener("click", event => {
      if (event.target !== opener && !getSelection().isCollapsed) return;
      explorer.open(top, stage);
      explorer.light(JSON.parse(row.dataset.events), opener);
      explorer.enter();
    });
  }
  explorer.panel.closest("section").addEventListener("click", event => {
    const box = event.target.closest("g[data-node]");
    if (!box || !getSelection().isCollapsed) return;
    const { top, stage } = box.closest("figure").dataset;
    explorer.open(top, stage);
    // The gate that joins several diagnosis trees is on its sheet only.
    explorer.show(explorer.tree.nodes.has(box.dataset.node) ? box.dataset.node : explorer.tree.roots[0]);
    explorer.enter();
  });
}
