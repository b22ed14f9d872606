// Only one page of a long table is in the document at a time, which keeps it quick. interactive.css has the same figure.
const PAGE_ROWS = 100;
const FEWEST_TO_SORT = 3;
const FEWEST_TO_FILTER = 10;
const PRIORITIES = { L: 1, M: 2, H: 3 };
const WORD_ORDER = new Intl.Collator(document.documentElement.lang, { numeric: true, sensitivity: "base" });

function enhanceTable(table) {
  const rows = [...(table.tBodies[0]?.rows ?? [])];
  if (table.tHead && rows.length >= FEWEST_TO_SORT && !table.matches(".unsorted")) new Table(table, rows);
}

// A number where the column holds numbers and the cell one, or else text. Null is a blank, which always comes last.
function sortKey(cell) {
  const text = cell?.textContent.trim() ?? "";
  if (!text || text === "–") return null;
  if (cell.matches(".priority")) return PRIORITIES[text] ?? text;
  if (!cell.matches(".number, .rpn, .rating, .rank, .with-bar")) return text;
  if (text === "∞" || text === t("never")) return Infinity;
  const number = parseFloat(text.replace(/[,\u00a0 ]|^</g, "").replace("−", "-"));
  return isNaN(number) ? text : text.startsWith("<") ? number / 2 : number;
}

function compareKeys(first, second, sign) {
  if (first === null || second === null) return (first === null) - (second === null);
  if (typeof first !== typeof second) return typeof first === "number" ? -1 : 1;
  return sign * (typeof first === "number" ? (first > second) - (first < second) : WORD_ORDER.compare(first, second));
}

class Table {
  constructor(table, rows) {
    Object.assign(this, { table, rows, ordered: rows, words: [], page: 0, column: -1, sign: 0 });
    this.headers = [...table.tHead.rows[0].cells];
    this.headers.forEach((header, column) => {
      const sorter = button("", () => this.sort(column), { class: "sorter", title: t("Sort") });
      sorter.append(...header.childNodes);
      header.append(sorter);
    });
    if (rows.length > FEWEST_TO_FILTER) this.addTools();
    table.classList.add("paged");
    this.draw();
    // A print shows no filter, so it must hold every row.
    addEventListener("beforeprint", () => this.fill(this.rows));
    addEventListener("afterprint", () => this.draw());
  }

  addTools() {
    const filter = element("input", { type: "search", placeholder: t("Filter rows"), "aria-label": t("Filter rows") });
    filter.addEventListener("input", () => {
      this.words = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
      this.turnTo(0);
    });
    this.count = element("span", { class: "count", role: "status" });
    this.turners = [[t("Previous"), -1], [t("Next"), 1]].map(([text, step]) => button(text, () => this.turnTo(this.page + step)));
    const pager = this.rows.length > PAGE_ROWS ? [element("div", { class: "joined" }, ...this.turners)] : [];
    (this.table.closest(".scrolls") ?? this.table).before(element("div", { class: "toolbar on-screen" }, filter, ...pager, this.count));
  }

  // Up, then down, then back to the report's own order.
  sort(column) {
    this.sign = column !== this.column ? 1 : this.sign === 1 ? -1 : 0;
    this.column = this.sign ? column : -1;
    const keyed = this.rows.map(row => [sortKey(row.cells[column]), row]);
    this.ordered = this.sign ? keyed.sort((a, b) => compareKeys(a[0], b[0], this.sign)).map(pair => pair[1]) : this.rows;
    this.headers.forEach(header => header.removeAttribute("aria-sort"));
    if (this.sign) this.headers[column].setAttribute("aria-sort", this.sign > 0 ? "ascending" : "descending");
    this.turnTo(0);
  }

  matching() {
    if (!this.words.length) return this.ordered;
    this.texts ??= new Map(this.rows.map(row => [row, Array.from(row.cells, cell => cell.textContent).join(" ").toLowerCase()]));
    return this.ordered.filter(row => this.words.every(word => this.texts.get(row).includes(word)));
  }

  turnTo(page) {
    this.page = page;
    this.draw();
  }

  draw() {
    const rows = this.matching();
    const lastPage = Math.max(Math.ceil(rows.length / PAGE_ROWS) - 1, 0);
    this.page = clamped(this.page, 0, lastPage);
    const start = this.page * PAGE_ROWS;
    const shown = rows.slice(start, start + PAGE_ROWS);
    this.fill(shown);
    if (!this.count) return;
    this.turners[0].setAttribute("aria-disabled", this.page === 0);
    this.turners[1].setAttribute("aria-disabled", this.page === lastPage);
    const [first, last, count, all] = [start + 1, start + shown.length, rows.length, this.rows.length].map(grouped);
    const span = lastPage ? t("Rows {first} to {last} of {count}.", { first, last, count }) : "";
    this.count.textContent = this.words.length ? `${t("{count} of {all} rows match.", { count, all })} ${span}` : span;
  }

  fill(rows) {
    const body = this.table.tBodies[0];
    body.replaceChildren();
    rows.forEach(row => body.append(row));
  }
}
