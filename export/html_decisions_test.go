package export_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/business"
	"example.com/rolemine/export"
	"example.com/rolemine/matrix"
	"example.com/rolemine/miner"
	"example.com/rolemine/review"
)

// save presses the button, and reads the file as a program would.
func (b *browser) save() (string, *review.Decisions) {
	b.tb.Helper()
	b.click("nav a", "Decisions")
	b.click("button", "Save decisions")
	text := b.download("decisions.json")
	d, err := review.ReadDecisions(b.tb.Context(), strings.NewReader(text))
	if err != nil {
		b.tb.Fatalf("%v in %.2000s", err, text)
	}
	return text, d
}

// departments has five of eight people each, with four permissions to a department.
func departments() (*matrix.UPA, *miner.TopDown) {
	grants := map[string][]string{}
	td := &miner.TopDown{UserAttributes: matrix.Attributes{}}
	for _, name := range []string{"Audit", "Design", "Legal", "Sales", "Stores"} {
		for i := range 8 {
			user := fmt.Sprint(name[:2], i)
			grants[user] = []string{name + ":a", name + ":b", name + ":c", name + ":d"}
			td.UserAttributes[user] = map[string][]string{"department": {name}}
		}
	}
	return matrix.FromMap(grants), td
}

func checkRounds(t *testing.T, b *browser) {
	upa, td := departments()
	round := func(d *review.Decisions, progress string, want ...string) {
		t.Helper()
		c := must(business.Miner{Reject: d.Reject()}.Mine(t.Context(), upa, must(d.Resume(t.Context(), upa, td))))
		var names []string
		for _, role := range c.Roles {
			names = append(names, strings.Fields(role.Name)[0]+role.Labels["owner"])
		}
		if slices.Sort(names); !slices.Equal(names, want) || c.Verify(upa) != nil {
			t.Fatalf("got the roles %q, want %q", names, want)
		}
		b.open(page(t, c, &export.HTMLOptions{TopDown: td, Grants: upa, Decisions: d}))
		b.shows(`texts("nav .tag")`, progress)
	}
	decide := func(department, verdict string) {
		b.find("department=" + department)
		b.click("button", verdict)
	}

	round(&review.Decisions{}, "0/5", "Audit", "Design", "Legal", "Sales", "Stores")
	decide("Audit", "Reject")
	b.find("department=Sales")
	b.click(".decide input", "")
	b.write("Sellers")
	b.press("Tab")
	b.write(":ann")
	b.find("department=Legal")
	b.click(".decide label + label input", "")
	b.write(":bob")
	b.click(".decide input", "")
	b.write("Sellers")
	b.shows(`texts(".fault")`, "Another role is called “Sellers”, so this one keeps its name.")
	b.reload()
	b.shows(`...texts("nav .tag"), ...all(".decide input").map(input => input.value)`, "2/5", "", ":bob")
	_, d := b.save()

	round(d, "1/4", "Design", "Legal", "Sellers:ann", "Stores")
	decide("Design", "Reject")
	decide("Legal", "Accept")
	_, d = b.save()

	round(d, "2/3", "Legal:bob", "Sellers:ann", "Stores")
	b.click("nav a", "Decisions")
	b.want(`rows("Rejected in earlier rounds").map(row => row.split(" ")[0])`, `["Audit","Design"]`)
	b.click("label", "Allow again")
	_, d = b.save()

	round(d, "2/4", "Audit", "Legal:bob", "Sellers:ann", "Stores")
}

func checkOpening(t *testing.T, b *browser) {
	b.open(page(t, company(), nil))
	b.click("nav a", "Roles")
	b.click("button", "Reject")
	first, _ := b.save()
	b.click("button", "Start again")
	b.click("nav a", "Roles")
	b.click("tr + tr button", "Accept")
	b.click("nav a", "Decisions")
	for text, want := range map[string]string{
		"user,permission": "is not a decisions file",
		strings.Replace(first, `"version": 1`, `"version": 2`, 1): "was saved by a later release of rolemine",
		strings.Replace(first, `"reject"`, `"no"`, 1):             "is damaged",
	} {
		b.upload(text)
		b.shows(`texts(".message, nav .tag")`, "1/2", "chosen.json "+want+". Nothing was changed.")
	}
	b.upload(first)
	b.shows(`...texts(".message"), ...rows("Decided so far")`,
		"Took 1 decision from chosen.json.", "Finance rejected", "Staff accepted")
	b.click("button", "Start again")
	b.click("button", "Undo")
	b.shows(`texts("nav .tag")`, "2/2")

	wider := company()
	wider.Roles[1].Permissions = []string{"ledger", "pay"}
	b.open(page(t, wider, nil))
	b.click("nav a", "Decisions")
	b.upload(first)
	b.shows(`texts(".message, nav .tag")`, "0/2", "chosen.json was made for other roles than these. Nothing was changed.")
}
