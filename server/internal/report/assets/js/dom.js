// Builds elements. Strings only ever become text nodes, never markup.

const byId = (id) => document.getElementById(id);

function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// Each fact is [label, value, unit].
function showFacts(list, facts) {
  const item = ([label, value, unit = ""]) => el("div", {}, el("dt", {}, label), el("dd", {}, value, " ", el("small", {}, unit)));
  list.replaceChildren(...facts.map(item));
}

// Each column is [label, unit]. A cell is text, an element or a list of them.
function table(columns, rows) {
  const head = columns.map(([label, unit = ""]) => el("th", { scope: "col" }, label, el("small", {}, unit)));
  const row = (cells) => el("tr", {}, ...cells.map((cell) => el("td", {}, ...[cell].flat())));
  return el("table", {}, el("thead", {}, el("tr", {}, ...head)), el("tbody", {}, ...rows.map(row)));
}

// Fills a group with a button for each option, and chooses one. Returns the function that chooses.
function offerChoice(group, options, onChoose, first = options[0]) {
  const buttons = options.map((option) => el("button", { onclick: () => choose(option) }, option.label));
  function choose(chosen) {
    buttons.forEach((button, i) => button.setAttribute("aria-pressed", options[i] === chosen));
    onChoose(chosen);
  }
  group.replaceChildren(...buttons);
  choose(first);
  return choose;
}
