const INPUTS_AT_ONCE = 8;

// A node at one place of the drawing. A node that several gates use has a branch under each.
class Branch {
  constructor(tree, id, parent) {
    Object.assign(this, { tree, node: tree.nodes.get(id), parent, isOpen: false, shown: new Map() });
  }

  get children() {
    return this.isOpen ? this.node.inputs.filter(id => this.shown.has(id)).map(id => this.shown.get(id)) : [];
  }

  get unshown() {
    return this.node.inputs.filter(id => !this.shown.has(id));
  }

  child(id) {
    this.isOpen = true;
    if (!this.shown.has(id)) this.shown.set(id, new Branch(this.tree, id, this));
    return this.shown.get(id);
  }

  // One input is never left over, as its own box takes no more room than the one that offers it.
  showMore(count = INPUTS_AT_ONCE) {
    const rest = this.unshown;
    return rest.slice(0, rest.length === count + 1 ? rest.length : count).map(id => this.child(id));
  }

  // A long list of inputs opens with its first few, or with the `wanted` ones alone.
  open(wanted = []) {
    this.isOpen = this.node.inputs.length > 0;
    wanted.forEach(id => this.child(id));
    if (!this.shown.size || this.node.inputs.length <= (wanted.length ? 4 : INPUTS_AT_ONCE + 1)) this.showMore();
  }
}

function visibleBranches(roots) {
  const branches = [...roots];
  for (const branch of branches) branches.push(...branch.children);
  return branches;
}

// Level by level, until about `most` boxes show. Only `wholly` goes through long lists of inputs.
function unfold(roots, most, wholly) {
  const opened = new Set();
  const branches = [...roots];
  let count = visibleBranches(roots).length;
  for (const branch of branches) {
    const before = branch.children.length;
    const adds = Math.min(branch.node.inputs.length, INPUTS_AT_ONCE);
    if (!opened.has(branch.node.id) && (count + adds <= most || !branch.parent)) {
      opened.add(branch.node.id);
      branch.open();
      if (wholly) branch.showMore(Math.max(Math.min(most - count, 5 * INPUTS_AT_ONCE), 0));
    }
    count += branch.children.length - before;
    branches.push(...branch.children);
  }
}

function unfoldAlong(roots, lit) {
  const opened = new Set();
  const branches = roots.filter(root => lit.has(root.node.id));
  for (const branch of branches) {
    if (opened.has(branch.node.id)) continue;
    opened.add(branch.node.id);
    const wanted = branch.node.inputs.filter(id => lit.has(id));
    branch.open(wanted);
    branches.push(...wanted.map(id => branch.child(id)));
  }
}

function reveal(roots, path) {
  return path.slice(1).reduce((branch, id) => {
    if (!branch.isOpen) branch.open([id]);
    return branch.child(id);
  }, roots.find(root => root.node.id === path[0]));
}
