// The controls with which a reviewer decides, and the view of all decisions.

const VERDICTS = {accept: ["accepted", "good"], reject: ["rejected", "bad"], undecided: ["undecided", "plain"]};
const verdictTag = role => tag(...VERDICTS[decisionOn(role).verdict]);
const newName = role => isAccepted(role) && decisionOn(role).name;

// verdictButtons toggle: to press the one that is pressed takes the decision back.
function verdictButtons(role) {
  if (review.refusal) return null;
  if (printedItems) return verdictTag(role);
  return h(
    "div.verdicts",
    {role: "group", "aria-label": "Decision on " + label(role.name)},
    [
      ["accept", "Accept"],
      ["reject", "Reject"],
    ].map(([verdict, text]) => {
      const isChosen = () => decisionOn(role).verdict === verdict;
      const click = () => edit(() => (decisionOn(role).verdict = isChosen() ? "undecided" : verdict));
      return live(h(`button.${verdict}`, {type: "button", click}, text), b =>
        b.setAttribute("aria-pressed", isChosen()),
      );
    }),
  );
}

// field keeps its text in step with the decision, except while someone types in it.
function field(title, read, write, placeholder = "") {
  const input = h("input", {type: "text", maxlength: 200, autocomplete: "off", placeholder});
  input.addEventListener("input", () => edit(() => write(wellFormed(input.value.trim()))));
  live(input, () => {
    if (document.activeElement !== input || !document.hasFocus()) input.value = read();
  });
  return h("label", h("span", title), input);
}

function decisionPanel(role) {
  if (review.refusal || printedItems) return null;
  const fault = h("p.fault", {role: "alert"});
  function rename(name) {
    const isTaken = roles.some(other => other !== role && nameToBe(other) === name && name !== "");
    fault.textContent = isTaken ? `Another role is called “${name}”, so this one keeps its name.` : "";
    decisionOn(role).name = isTaken || name === role.name ? "" : name;
    if (decisionOn(role).name) decisionOn(role).verdict = "accept";
  }
  return h(
    "div.decide",
    h(
      "div.controls",
      verdictButtons(role),
      field("New name", () => decisionOn(role).name, rename, "Keep the name"),
      field(
        "Owner",
        () => decisionOn(role).owner,
        owner => (decisionOn(role).owner = owner),
      ),
      live(h("a.next"), next => leadOn(next, role)),
    ),
    fault,
    live(note(), line => fill(line, consequence(role))),
  );
}

// printedDecision leaves room to decide with a pen.
function printedDecision(role) {
  const {verdict, owner} = decisionOn(role);
  if (verdict !== "undecided")
    return [verdictTag(role), newName(role) && ` as ${newName(role)}`, owner && ` Owner: ${owner}`];
  return h(
    "div.form",
    h("span", h("i.box"), "Accept"),
    h("span", h("i.box"), "Reject"),
    h("span", "Name ", h("i.blank")),
    h("span", "Owner ", owner || h("i.blank")),
  );
}

// leadOn points a link at the next undecided role or, after the last, at the decisions.
function leadOn(next, role) {
  const after = largestFirst.indexOf(role) + 1;
  const open = [...largestFirst.slice(after), ...largestFirst.slice(0, after - 1)].find(
    other => decisionOn(other).verdict === "undecided",
  );
  next.href = open ? "#role-" + open.place : "#decisions";
  next.textContent = open ? "Next undecided role" : "Save the decisions";
}

function consequence(role) {
  const open = role.juniors.filter(junior => !isAccepted(junior));
  switch (decisionOn(role).verdict) {
    case "reject":
      return "Rejected: it will not be proposed again. Its members keep their access, as direct grants.";
    case "accept":
      return [
        "Accepted: later mining leaves it as it is, and only its members follow the grants.",
        open.length > 0 &&
          ` It inherits ${count(open.length, "role")} not accepted, whose permissions will become its own.`,
      ];
  }
  return "Undecided: it will be mined again, and may come back different. To rename a role accepts it.";
}

function progress() {
  const [accepted, rejected, undecided] = Object.keys(VERDICTS).map(verdict => withVerdict(verdict).length);
  return [
    h(
      "div.meter",
      h("i.good", {style: `flex:${accepted}`}),
      h("i.bad", {style: `flex:${rejected}`}),
      h("i", {style: `flex:${undecided}`}),
    ),
    h("p", `${number(accepted)} accepted, ${number(rejected)} rejected, ${number(undecided)} undecided.`),
  ];
}

function whereTheWorkIs() {
  if (!isKeptInBrowser) return "This browser does not let the page keep your work: save it before you close the page.";
  return work.isSaved
    ? "Your work stays in this browser."
    : "Your work stays in this browser. It is not yet in a file.";
}

function fileControls() {
  const message = h("p.message", {role: "status"});
  async function report(action) {
    try {
      fill(message, await action()).classList.remove("fault");
    } catch (error) {
      fill(message, error.message).classList.add("fault");
    }
  }
  const chooser = h("input", {
    type: "file",
    accept: ".json",
    hidden: "",
    async change() {
      await report(() => openFile(chooser.files[0]));
      chooser.value = "";
    },
  });

  // What changes many decisions at once can be undone.
  function undoable(text, change) {
    const before = structuredClone(work);
    edit(change);
    const undo = () => {
      edit(() => (work = {...before, isSaved: false}));
      fill(message, "Undone.");
    };
    return [text, " ", button("Undo", undo)];
  }
  function acceptTheRest() {
    const open = withVerdict("undecided");
    return undoable(`Accepted ${count(open.length, "role")}.`, () =>
      open.forEach(r => (decisionOn(r).verdict = "accept")),
    );
  }
  return [
    h(
      "div.buttons",
      h("button.primary", {type: "button", click: () => report(saveFile)}, "Save decisions"),
      button("Open decisions", () => chooser.click()),
      chooser,
      button("Accept all undecided", () => report(acceptTheRest)),
      button("Start again", () => report(() => undoable("All is as it began.", () => (work = freshWork())))),
    ),
    message,
    live(note(), line => fill(line, whereTheWorkIs())),
    h("h3", "What happens next"),
    note(
      "Deciding changes nobody’s access. The file has these roles and all decisions so far, so protect it like " +
        "this page. Whoever runs the mining goes on from it, with the same input as before:",
    ),
    h("p.command", code(`rolemine mine -decisions ${FILE_NAME} -o report.html FILE`)),
    note("Once all is decided, this stores the accepted roles, with all other access as direct grants:"),
    h("p.command", code(`rolemine export -decisions ${FILE_NAME} -o roles.json`)),
  ];
}

function decidedRoles() {
  const decided = largestFirst.filter(role => decisionOn(role).verdict !== "undecided" || decisionOn(role).owner);
  if (!decided.length) return note("None yet. ", h("a", {href: "#roles"}, "Begin with the roles"), ".");
  return table({
    noun: "role",
    items: decided,
    columns: ["Role", "Decision", "New name", "Owner"],
    cells: role => [roleLink(role), verdictTag(role), newName(role), decisionOn(role).owner],
    text: role => [ROLES.text(role), decisionOn(role).name, decisionOn(role).owner].join("\n"),
  });
}

function earlierRejections() {
  function allowance(place) {
    const box = h("input", {
      type: "checkbox",
      change: () => edit(() => (work.rejectedBefore[place].isWithdrawn = box.checked)),
    });
    return h(
      "label.check",
      live(box, () => (box.checked = work.rejectedBefore[place]?.isWithdrawn)),
      " Allow again",
    );
  }
  return [
    heading("Rejected in earlier rounds"),
    note("These are not proposed again, unless you allow it."),
    table({
      noun: "role",
      items: [...work.rejectedBefore.entries()],
      columns: ["Role.who", "Permissions.wide", ".end"],
      cells: ([place, rejection]) => [
        plainName(rejection.name),
        few(PERMISSION_NAMES, rejection.permissions),
        allowance(place),
      ],
    }),
  ];
}

function decisionsView() {
  if (review.refusal) return section("Decisions", note(`No file can be saved for these roles: ${review.refusal}.`));
  let listed = 0;
  return [
    section(
      "Decisions",
      live(h("div"), meter => fill(meter, progress())),
      !printedItems && fileControls(),
    ),
    section(
      "Decided so far",
      live(h("div"), list => fill(list, decidedRoles())),
    ),
    live(h("section"), earlier => {
      earlier.hidden = !work.rejectedBefore.length;
      if (listed !== work.rejectedBefore.length) fill(earlier, earlierRejections());
      listed = work.rejectedBefore.length;
    }),
  ];
}
