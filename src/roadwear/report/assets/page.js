// The reader's choice, which all of the page follows. It is kept in the address, after the #.
// A script that draws for the chosen name listens on the document for the event "choice".

function addChoice(atlas) {
  const { names, lead, blocks } = atlas.page;
  const pins = new Pins(atlas);
  let tab;

  function showTab(wanted) {
    const lists = [...document.querySelectorAll("[data-list]")];
    tab = (lists.find((list) => list.dataset.list === wanted) ?? lists[0])?.dataset.list;
    for (const list of lists) list.hidden = list.dataset.list !== tab;
    for (const button of document.querySelectorAll("[data-tab]")) {
      button.setAttribute("aria-pressed", button.dataset.tab === tab);
      button.onclick = () => {
        showTab(button.dataset.tab);
        remember();
      };
    }
    pins.renew();
  }

  function remember() {
    const choice = [encodeURIComponent(atlas.name.id), tab].filter(Boolean).join("/");
    history.replaceState(null, "", `#${choice}`);
  }

  function choose(name, wantedTab) {
    const kin = names.filter((each) => each.sum === name.sum);
    byId("source").replaceChildren(...kin.map((each) => new Option(each.source, each.id)));
    [byId("pollutant").value, byId("source").value] = [name.sum, name.id];
    for (const holder of document.querySelectorAll("[data-follows]")) {
      holder.innerHTML = blocks[name.id][holder.dataset.follows]; // the templates escaped it
    }
    for (const cell of document.querySelectorAll("[data-name]")) {
      cell.classList.toggle("chosen", cell.dataset.name === name.id);
    }
    atlas.choose(name);
    showTab(wantedTab);
    document.dispatchEvent(new CustomEvent("choice", { detail: name }));
  }

  function followAddress() {
    const [id, wantedTab] = location.hash.slice(1).split("/");
    const name = names.find((each) => encodeURIComponent(each.id) === id);
    choose(name ?? names.find((each) => each.id === lead), wantedTab);
  }

  for (const sum of new Set(names.map((name) => name.sum))) byId("pollutant").add(new Option(sum));
  byId("pollutant").addEventListener("change", ({ target }) => {
    const kin = names.filter((name) => name.sum === target.value);
    choose(kin.find((name) => name.source === atlas.name.source) ?? kin[0], tab);
    remember();
  });
  byId("source").addEventListener("change", ({ target }) => {
    choose(names.find((name) => name.id === target.value), tab);
    remember();
  });
  addEventListener("hashchange", followAddress);
  followAddress();
}

function addPrinting(atlas) {
  let unfolded = [];
  byId("print").addEventListener("click", () => print());
  addEventListener("beforeprint", () => {
    atlas.map.closePopup();
    unfolded = [...document.querySelectorAll("details:not([open])")];
    for (const details of unfolded) details.open = true;
  });
  addEventListener("afterprint", () => unfolded.forEach((details) => (details.open = false)));
}

let atlas;
unpackAll(JSON.parse(byId("map-data").textContent)).then((page) => {
  atlas = new Atlas(page);
  addPicking(atlas);
  addPrinting(atlas);
  if (page.streets) addSearch(atlas);
  if (page.days) addDays(page.days);
  addChoice(atlas);
  byId("map").dataset.readyMs = Math.round(performance.now());
});
