
// What follows keeps a live page up to date. It runs after page.js.
const PAUSE_MILLIS = 2000;
const TIMEOUT_MILLIS = 8000;
const byId = (id) => document.getElementById(id);
let shownVersion = byId("status").dataset.version;
let lastAnswer = new Date();

function addReason(text) {
  const line = document.createElement("div");
  line.className = "reason";
  line.textContent = text;
  byId("status").append(line);
}

function showLostConnection() {
  const headline = document.createElement("b");
  headline.textContent = "No connection: this page is out of date";
  byId("status").className = "unhealthy";
  byId("status").replaceChildren(headline);
  addReason(`ellzero last answered at ${lastAnswer.toLocaleString()}. It has ended, or cannot be reached. This page keeps trying.`);
  document.body.classList.add("offline");
}

function replaceReports(update, version) {
  const timelineScroll = byId("timeline")?.scrollTop ?? 0;
  for (const id of ["overview", "tables"]) {
    byId(id).replaceChildren(...update.getElementById(id).childNodes);
  }
  adoptTables();
  byId("timeline")?.scrollTo(0, timelineScroll);
  // Another process numbers its reports anew.
  if (version.split(".")[0] !== shownVersion.split(".")[0]) {
    choose(null);
  }
  shownVersion = version;
}

// The lowest part of the page that begins above the middle of the window is the one being read.
function readingPosition() {
  const id = ["reports", "tables", "overview"].find(
    (part) => scrollY > 0 && byId(part)?.getBoundingClientRect().top < innerHeight / 2,
  );
  return { id, top: id && byId(id).getBoundingClientRect().top, scrollY };
}

function apply(update) {
  const status = update.getElementById("status");
  const version = status.dataset.version;
  const selection = getSelection();
  const selecting = !selection.isCollapsed && byId("tables").contains(selection.anchorNode);
  const before = readingPosition();
  byId("status").replaceWith(status);
  document.body.classList.remove("offline");
  if (version !== shownVersion && selecting) {
    addReason("Newer reports will show once no text is selected.");
  } else if (version !== shownVersion) {
    replaceReports(update, version);
  }
  const part = before.id && byId(before.id);
  const moved = part ? part.getBoundingClientRect().top - before.top : before.scrollY - scrollY;
  if (moved !== 0) {
    scrollBy(0, moved);
  }
}

async function refresh() {
  try {
    const response = await fetch(`?shown=${shownVersion}`, { signal: AbortSignal.timeout(TIMEOUT_MILLIS) });
    // An answer that is no update, such as a proxy's error page, throws too.
    apply(new DOMParser().parseFromString(await response.text(), "text/html"));
    lastAnswer = new Date();
  } catch {
    showLostConnection();
  }
  setTimeout(refresh, PAUSE_MILLIS);
}

setTimeout(refresh, PAUSE_MILLIS);
