// The reviewer's decisions: kept in the browser, and saved to and opened from the file that review.ReadDecisions reads.

const review = data.decisions;
const FILE_NAME = "decisions.json";
const OWNER_LABEL = "owner";

// The work has a decision for each role, whose name is empty unless it is a new one. A rejection of an earlier round
// is marked once it is withdrawn.
const freshWork = () => ({
  decisions: roles.map(role => ({verdict: role.verdict, name: "", owner: role.owner ?? ""})),
  rejectedBefore: (review.rejectedBefore ?? []).map(rejection => ({...rejection, isWithdrawn: false})),
  isSaved: true,
});
let isKeptInBrowser = true;
let work = keptWork();

function keptWork() {
  try {
    const kept = JSON.parse(localStorage.getItem(review.key));
    if (kept?.decisions?.length === roles.length) return kept;
  } catch {
    isKeptInBrowser = false;
  }
  return freshWork();
}

// edit changes the work, keeps it, and shows it.
function edit(change) {
  work.isSaved = false;
  change();
  try {
    localStorage.setItem(review.key, JSON.stringify(work));
  } catch {
    isKeptInBrowser = false;
  }
  refresh();
}

// The report may be open in several tabs.
addEventListener("storage", event => {
  if (event.key !== review.key) return;
  work = keptWork();
  refresh();
});
addEventListener("beforeunload", event => {
  if (!isKeptInBrowser && !work.isSaved) event.preventDefault();
});

const decisionOn = role => work.decisions[role.place];
const isAccepted = role => decisionOn(role).verdict === "accept";
const withVerdict = verdict => largestFirst.filter(role => decisionOn(role).verdict === verdict);
const nameToBe = role => decisionOn(role).name || role.name;

// nameInDispute returns a name that two accepted roles would have, which a file of another reviewer can bring about.
function nameInDispute() {
  const taken = new Set();
  return withVerdict("accept")
    .map(nameToBe)
    .find(name => taken.has(name) || !taken.add(name));
}

// The fields below that are undefined are left out of the file.
const named = (list, places) => (places.length ? places.map(place => list[place]) : undefined);

function storedDecision(role) {
  const {verdict, name, owner} = decisionOn(role);
  const labelled = new Map(role.labels).get(OWNER_LABEL) ?? "";
  return {
    role: role.name,
    verdict,
    name: (isAccepted(role) && name) || undefined,
    owner: owner === labelled ? undefined : owner,
  };
}

const storedRole = role => ({
  name: role.name,
  permissions: named(permissions, role.own),
  inherits: role.juniors.length ? role.juniors.map(junior => junior.name) : undefined,
  users: named(users, role.users),
  denied: named(users, role.denied),
  rule: role.rule && {all: role.rule.all, except: named(users, role.rule.except), also: named(users, role.rule.also)},
  id: role.id,
  labels: role.labels.length ? Object.fromEntries(role.labels) : undefined,
});

const storedExceptions = exception =>
  exception.permissions.map(permission => ({
    user: users[exception.user],
    permission: permissions[permission],
    deny: exception.kind === "gap" || undefined,
  }));

// fileText has one line for each item, so that two files can be compared.
function fileText() {
  const lines = (items, indent) => `[${items.map(item => `\n${indent}  ${JSON.stringify(item)}`)}\n${indent}]`;
  const {format, version, fingerprint, currentFingerprint} = review;
  const rejected = work.rejectedBefore
    .filter(r => !r.isWithdrawn)
    .map(r => ({name: r.name, permissions: r.permissions}));
  const text = `${JSON.stringify({format, version, fingerprint, currentFingerprint}, null, 2).slice(0, -2)},
  "decisions": ${lines(roles.map(storedDecision), "  ")},
  "rejectedBefore": ${lines(rejected, "  ")},
  "reviewed": {
    "roles": ${lines(roles.map(storedRole), "    ")},
    "exceptions": ${lines(exceptions.flatMap(storedExceptions), "    ")}
  }
}
`;
  return text.replaceAll("<", "\\u003c"); // which keeps it inert inside a page
}

// saveFile and openFile return a message, or throw an error that is one.
function saveFile() {
  const disputed = nameInDispute();
  if (disputed !== undefined) throw new Error(`Two accepted roles would be called “${label(disputed)}”. Rename one.`);
  const address = URL.createObjectURL(new Blob([fileText()], {type: "application/json"}));
  h("a", {href: address, download: FILE_NAME}).click();
  const TIME_TO_DOWNLOAD = 60_000;
  setTimeout(() => URL.revokeObjectURL(address), TIME_TO_DOWNLOAD);
  edit(() => (work.isSaved = true));
  return `The browser has downloaded ${FILE_NAME}.`;
}

// openFile adds a file's decisions to the work, so that several reviewers can each take some of the roles.
async function openFile(file) {
  const stored = await readFile(file);
  let taken = 0;
  let replaced = 0;
  edit(() => {
    for (const {role, verdict, name = "", owner} of stored.decisions) {
      const decision = decisionOn(roleNamed(role)[0]);
      decision.owner = owner ?? decision.owner;
      // What a page begins with is nobody's word, and does not undo a decision.
      const isNew = verdict !== roleNamed(role)[0].verdict || name !== "";
      if (!isNew) continue;
      const wasDecided = decision.verdict !== roleNamed(role)[0].verdict || decision.name !== "";
      if (wasDecided && (decision.verdict !== verdict || decision.name !== name)) replaced++;
      Object.assign(decision, {verdict, name});
      taken++;
    }
    const keyOf = rejection => JSON.stringify([rejection.name, rejection.permissions]);
    const known = new Set(work.rejectedBefore.map(keyOf));
    for (const {name, permissions} of stored.rejectedBefore.filter(rejection => !known.has(keyOf(rejection)))) {
      work.rejectedBefore.push({name, permissions, isWithdrawn: false});
    }
  });
  const overruled = replaced
    ? `, of which ${number(replaced)} replaced ${agree(replaced, "one", "others")} made here`
    : "";
  return `Took ${count(taken, "decision")} from ${file.name}${overruled}.`;
}

async function readFile(file) {
  const MOST_BYTES = 256 << 20; // as in review.ReadDecisions
  const refuse = why => new Error(`${file.name} ${why}. Nothing was changed.`);
  if (file.size > MOST_BYTES) throw refuse("is too large for a decisions file");
  const stored = await file
    .text()
    .then(JSON.parse)
    .catch(() => null);
  if (stored?.format !== review.format) throw refuse("is not a decisions file");
  if (stored.version !== review.version) throw refuse("was saved by a later release of rolemine");
  if (stored.fingerprint !== review.fingerprint) throw refuse("was made for other roles than these");
  const isText = value => typeof value === "string" && wellFormed(value) === value;
  const isListOf = (list, isItem) => Array.isArray(list) && list.every(item => item !== null && isItem(item));
  const isDecision = ({role, verdict, name = "", owner = ""}) =>
    roleNamed(role).length && ["accept", "reject", "undecided"].includes(verdict) && isText(name) && isText(owner);
  const isRejection = rejection => isText(rejection.name) && isListOf(rejection.permissions, isText);
  stored.decisions ??= [];
  stored.rejectedBefore ??= [];
  if (!isListOf(stored.decisions, isDecision) || !isListOf(stored.rejectedBefore, isRejection))
    throw refuse("is damaged");
  return stored;
}

// wellFormed replaces half of a surrogate pair, which is no character.
const wellFormed = text => text.replace(/\p{Surrogate}/gu, "\ufffd");
