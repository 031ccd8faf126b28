/* Dash marks a checklist as a list box, whose options then hide their own check boxes from screen readers. */
new MutationObserver(() => {
  for (const list of document.querySelectorAll(".tick[role=listbox]")) {
    list.setAttribute("role", "group");
    list.removeAttribute("aria-multiselectable");
  }
  for (const label of document.querySelectorAll(".tick label[aria-selected]")) {
    label.removeAttribute("role");
    label.removeAttribute("aria-selected");
  }
}).observe(document.documentElement, { childList: true, subtree: true, attributeFilter: ["aria-selected"] });
