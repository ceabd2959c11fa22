package export_test

import (
	"bufio"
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

// open shows the page, and waits until it is drawn.
func (b *browser) open(page string) {
	b.tb.Helper()
	path := filepath.Join(b.tb.TempDir(), "report.html")
	if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
		b.tb.Fatal(err)
	}
	b.loaded = false
	b.call(nil, "Page.navigate", `{"url": %s}`, (&url.URL{Scheme: "file", Path: path}).String())
	for !b.loaded {
		b.receive()
	}
	b.call(nil, "Page.captureScreenshot", `{"format": "jpeg", "quality": 1}`)
}

// eval returns the value of an expression as JSON. In it, all(selector) lists
// the elements that are shown, and texts(selector) their text.
func (b *browser) eval(expression string) string {
	b.tb.Helper()
	const helpers = `const all = s => [...document.querySelectorAll(s)].filter(e => e.checkVisibility());
		const texts = s => all(s).map(e => e.textContent);`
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
		b.tb.Errorf("%s = %.600s, want %.600s", expression, got, value)
	}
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
	b.call(nil, "Emulation.setDeviceMetricsOverride", fmt.Sprintf(`{"width": %d, "height": 900, "deviceScaleFactor": 1, "mobile": false}`, width))
}
