package export_test

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"example.com/rolemine/internal/testkit/dataset"
)

// A browser is a headless Chromium with one tab, driven through the DevTools
// protocol over a pair of pipes. It opens only local files.
type browser struct {
	tb       testing.TB
	commands *os.File
	pipe     *os.File
	replies  *bufio.Reader
	session  string
	lastID   int
	loaded   bool
	folder   string   // for the page and its downloads
	faults   []string // exceptions, dialogs, logged errors and requests
}

func newBrowser(tb testing.TB) *browser {
	tb.Helper()
	if runtime.GOOS == "windows" {
		tb.Skip("the pipes to Chromium need a Unix system")
	}
	path := dataset.Program(tb, "chromium", "chromium-browser", "google-chrome")
	profile := must(os.MkdirTemp("", "profile"))
	flags := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + profile, "--remote-debugging-pipe",
	}
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox")
	}
	theirIn, commands, err1 := os.Pipe()
	replies, theirOut, err2 := os.Pipe()
	chromium := exec.Command(path, append(flags, "about:blank")...)
	chromium.ExtraFiles = []*os.File{theirIn, theirOut}
	if err := errors.Join(err1, err2, chromium.Start(), theirIn.Close(), theirOut.Close()); err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() {
		_ = commands.Close() // which ends it
		overdue := time.AfterFunc(20*time.Second, func() { _ = chromium.Process.Kill() })
		_ = chromium.Wait()
		overdue.Stop()
		_, _ = replies.Close(), os.RemoveAll(profile)
	})
	b := &browser{tb: tb, commands: commands, pipe: replies, replies: bufio.NewReader(replies)}
	b.folder = tb.TempDir()
	b.call(nil, "Browser.setDownloadBehavior", `{"behavior": "allow", "downloadPath": %s}`, b.folder)
	var tab struct{ TargetID, SessionID string }
	b.call(&tab, "Target.createTarget", `{"url": "about:blank"}`)
	b.call(&tab, "Target.attachToTarget", `{"targetId": %s, "flatten": true}`, tab.TargetID)
	b.session = tab.SessionID
	for _, domain := range []string{"Page", "Runtime", "Log", "Network"} {
		b.call(nil, domain+".enable", "{}")
	}
	b.call(nil, "Emulation.setFocusEmulationEnabled", `{"enabled": true}`)
	b.resize(1280)
	return b
}

type message struct {
	ID                    int
	Method                string
	Params, Result, Error json.RawMessage
}

// call sends a command, with each %s in its parameters replaced by a JSON string.
func (b *browser) call(result any, method, parameters string, texts ...string) {
	b.tb.Helper()
	for _, text := range texts {
		parameters = strings.Replace(parameters, "%s", string(must(json.Marshal(text))), 1)
	}
	if b.session != "" {
		parameters += fmt.Sprintf(`, "sessionId": %q`, b.session)
	}
	b.lastID++
	must(fmt.Fprintf(b.commands, `{"id": %d, "method": %q, "params": %s}`+"\x00", b.lastID, method, parameters))
	m := b.receive()
	for m.ID != b.lastID {
		m = b.receive()
	}
	if m.Error != nil || result != nil && json.Unmarshal(m.Result, result) != nil {
		b.tb.Fatalf("%s: %s %.300s", method, m.Error, m.Result)
	}
}

func (b *browser) receive() (m message) {
	b.tb.Helper()
	_ = b.pipe.SetReadDeadline(time.Now().Add(2 * time.Minute))
	text, err := b.replies.ReadBytes(0)
	if err != nil || json.Unmarshal(text[:len(text)-1], &m) != nil {
		b.tb.Fatalf("no answer from Chromium: %v", err)
	}
	var event struct{ Request struct{ URL string } }
	switch m.Method {
	case "Page.loadEventFired":
		b.loaded = true
	case "Page.javascriptDialogOpening":
		b.tb.Fatalf("the page opened a dialog: %s", m.Params)
	case "Runtime.exceptionThrown", "Log.entryAdded":
		b.faults = append(b.faults, string(m.Params))
	case "Network.requestWillBeSent":
		_ = json.Unmarshal(m.Params, &event)
		if to := event.Request.URL; !strings.HasPrefix(to, "data:") && !strings.HasSuffix(to, "/report.html") {
			b.faults = append(b.faults, "a request for "+to)
		}
	}
	return m
}

// open shows the page, and waits until its script has run.
func (b *browser) open(page string) {
	b.tb.Helper()
	path := filepath.Join(b.folder, "report.html")
	if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
		b.tb.Fatal(err)
	}
	b.load("Page.navigate", `{"url": %s}`, (&url.URL{Scheme: "file", Path: path}).String())
}

func (b *browser) reload() { b.load("Page.reload", "{}") }

func (b *browser) load(method, parameters string, texts ...string) {
	b.tb.Helper()
	b.loaded = false
	b.call(nil, method, parameters, texts...)
	for !b.loaded {
		b.receive()
	}
}

// draw waits until the screen is drawn.
func (b *browser) draw() { b.call(nil, "Page.captureScreenshot", `{"format": "jpeg", "quality": 1}`) }

// eval returns the value of an expression as JSON. In it, all(selector) lists the
// elements that are shown, and texts(selector) their text as it is read. rows(title) gives
// that of the rows in the section with this heading, and fact(term) that beside a term.
func (b *browser) eval(expression string) string {
	b.tb.Helper()
	const helpers = `const all = s => [...document.querySelectorAll(s)].filter(e => e.checkVisibility());
		const read = e => (e.innerText ?? e.textContent).trim().replace(/\s+/g, " ");
		const texts = s => all(s).map(read);
		const rows = title =>
			[...all("h2").find(e => read(e) === title)?.parentNode.querySelectorAll("tbody tr") ?? []].map(read);
		const fact = term => all("dt").filter(e => read(e) === term).map(e => read(e.nextElementSibling)).join(" | ");`
	var reply struct {
		Result           struct{ Value string }
		ExceptionDetails json.RawMessage
	}
	b.call(&reply, "Runtime.evaluate", `{"expression": %s}`, "{"+helpers+"JSON.stringify("+expression+")}")
	if reply.ExceptionDetails != nil {
		b.tb.Fatalf("%s: %s", expression, reply.ExceptionDetails)
	}
	return reply.Result.Value
}

// want gives the page's events some time to make the expression so.
func (b *browser) want(expression, value string) {
	b.tb.Helper()
	got := b.eval(expression)
	for tries := 0; got != value && tries < 200; tries++ {
		time.Sleep(25 * time.Millisecond)
		got = b.eval(expression)
	}
	if got != value {
		b.tb.Errorf("%.200s = %.600s, want %.600s", expression, got, value)
	}
}

// shows waits for an expression whose value is text, or a list of lines.
func (b *browser) shows(expression string, lines ...string) {
	b.tb.Helper()
	b.want(fmt.Sprintf("[%s].flat()", expression), quoted(lines))
}

// quoted is JSON as a browser writes it.
func quoted(lines []string) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	must(0, encoder.Encode(append([]string{}, lines...)))
	return strings.TrimSpace(text.String())
}

// click presses the mouse on the first element that matches, and whose text begins so.
func (b *browser) click(selector, text string) {
	b.tb.Helper()
	place := b.eval(fmt.Sprintf(`(e => {
		e.scrollIntoViewIfNeeded();
		const r = e.getBoundingClientRect();
		return {x: r.x + r.width / 2, y: r.y + r.height / 2};
	})(all(%q).find(e => read(e).startsWith(%q)))`, selector, text))
	for _, kind := range []string{"mousePressed", "mouseReleased"} {
		b.call(nil, "Input.dispatchMouseEvent", `{"type": %s, "button": "left", "clickCount": 1, `+place[1:], kind)
	}
}

// find types in the search box, and opens the first result.
func (b *browser) find(text string) {
	b.tb.Helper()
	b.click("#search", "")
	b.write(text)
	b.press("Enter")
}

// download returns the file that the page has saved, and removes it.
func (b *browser) download(name string) string {
	b.tb.Helper()
	path := filepath.Join(b.folder, name)
	for range 2400 {
		if text, err := os.ReadFile(path); err == nil && len(text) > 0 {
			must(0, os.Remove(path))
			return string(text)
		}
		time.Sleep(25 * time.Millisecond)
	}
	b.tb.Fatalf("no file %s was saved", name)
	return ""
}

// upload chooses a file with this text.
func (b *browser) upload(text string) {
	b.tb.Helper()
	path := filepath.Join(b.tb.TempDir(), "chosen.json")
	must(0, os.WriteFile(path, []byte(text), 0o600))
	var input struct{ Result struct{ ObjectID string } }
	b.call(&input, "Runtime.evaluate", `{"expression": %s}`, `document.querySelector("[type=file]")`)
	b.call(nil, "DOM.setFileInputFiles", `{"files": [%s], "objectId": %s}`, path, input.Result.ObjectID)
}

// print returns the text of the printed pages, with single spaces.
func (b *browser) print() string {
	b.tb.Helper()
	var pdf struct{ Data []byte }
	b.call(&pdf, "Page.printToPDF", "{}")
	pdftotext := exec.Command(dataset.Program(b.tb, "pdftotext"), "-raw", "-", "-")
	pdftotext.Stdin = bytes.NewReader(pdf.Data)
	return strings.Join(strings.Fields(string(must(pdftotext.Output()))), " ")
}

func (b *browser) press(key string) {
	b.tb.Helper()
	code := map[string]string{"Tab": `9`, "Enter": `13, "text": "\r"`}[key]
	for _, kind := range []string{"keyDown", "keyUp"} {
		b.call(nil, "Input.dispatchKeyEvent", `{"type": %s, "key": %s, "windowsVirtualKeyCode": `+code+`}`, kind, key)
	}
}

// tabTo presses Tab until the focus is on an element that matches.
func (b *browser) tabTo(selector string) {
	b.tb.Helper()
	for range 100 {
		if b.press("Tab"); b.eval(fmt.Sprintf("document.activeElement.matches(%q)", selector)) == "true" {
			return
		}
	}
	b.tb.Fatalf("Tab never reaches %s", selector)
}

func (b *browser) write(text string) { b.call(nil, "Input.insertText", `{"text": %s}`, text) }

func (b *browser) resize(width int) {
	b.call(nil, "Emulation.setDeviceMetricsOverride",
		fmt.Sprintf(`{"width": %d, "height": 800, "deviceScaleFactor": 1, "mobile": false}`, width))
}
