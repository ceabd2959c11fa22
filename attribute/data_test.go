package attribute_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"example.com/rolemine/attribute"
	"example.com/rolemine/internal/testkit/dataset"
	"example.com/rolemine/load"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/minertest"
	"example.com/rolemine/review"
)

// staff reads one user from each line: a name, then attributes as name=value and
// permissions in any order.
func staff(lines ...string) *minertest.Data {
	held, td := map[string][]string{}, &miner.TopDown{UserAttributes: matrix.Attributes{}}
	for _, line := range lines {
		words := strings.Fields(line)
		user := words[0]
		held[user], td.UserAttributes[user] = nil, map[string][]string{}
		for _, word := range words[1:] {
			if name, value, isAttribute := strings.Cut(word, "="); isAttribute {
				td.UserAttributes[user][name] = append(td.UserAttributes[user][name], value)
			} else {
				held[user] = append(held[user], word)
			}
		}
	}
	return &minertest.Data{UPA: matrix.FromMap(held), TopDown: td}
}

// alike returns n lines for staff that differ only in the name.
func alike(n int, name, rest string) []string {
	lines := make([]string, n)
	for i := range lines {
		lines[i] = fmt.Sprintf("%s%d %s", name, i, rest)
	}
	return lines
}

// untidy returns a few users whose access follows rules only in part. Some have
// several values of an attribute, some none, and some hold nothing.
func untidy(rng *rand.Rand, users int) *minertest.Data {
	permissions := func() (words string) {
		for range 1 + rng.IntN(5) {
			words += fmt.Sprint(" p", rng.IntN(14))
		}
		return words
	}
	var values, bundles []string
	for i := range 9 {
		values, bundles = append(values, fmt.Sprintf(" a%d=v%d", i/3, i%3)), append(bundles, permissions())
	}
	lines, noise := []string{"first a0=v0" + bundles[0]}, rng.IntN(3)
	for u := range rng.IntN(users) {
		line := fmt.Sprintf("u%d id=%d", u, u)
		idle := noise > 0 && rng.IntN(30) == 0
		for i := range values {
			if rng.IntN(3) > 0 {
				continue
			}
			if i < 7 { // the last bundles follow no attribute
				line += values[i]
			}
			if !idle && rng.IntN(20) >= noise {
				line += bundles[i]
			}
		}
		if !idle && rng.IntN(6) < noise {
			line += permissions()
		}
		lines = append(lines, line)
	}
	return staff(lines...)
}

func randomWeights(rng *rand.Rand) metrics.Weights {
	pick := func() float64 { return []float64{0, 0, 0, 0, 0.3, 2, 5, metrics.Free, math.Inf(1)}[rng.IntN(9)] }
	return metrics.Weights{Role: pick(), User: pick(), Permission: pick(), Hierarchy: pick(), Direct: pick(), Condition: pick()}
}

func company(tb testing.TB, c minertest.Company) *minertest.Data {
	tb.Helper()
	c.WithAttributes = true
	return dataset.Generate(tb, c)
}

// kubernetes returns the real teams as Truth, and the organisations as attributes.
func kubernetes(tb testing.TB) *minertest.Data {
	tb.Helper()
	open := func(name string) *os.File { return dataset.Open(tb, "kubernetes-teams/"+name+".csv") }
	teams, err := load.Roles(open("team_members"), open("team_permissions"), open("team_inherits"), nil)
	if err != nil {
		tb.Fatal(err)
	}
	users, err := load.Attributes(open("users"), nil)
	if err != nil {
		tb.Fatal(err)
	}
	return &minertest.Data{UPA: dataset.Grants(tb, "kubernetes-teams"), TopDown: &miner.TopDown{UserAttributes: users}, Truth: teams}
}

// from returns the data with the given current roles.
func from(current *miner.Config, d *minertest.Data) *minertest.Data {
	return &minertest.Data{UPA: d.UPA, TopDown: &miner.TopDown{UserAttributes: d.TopDown.UserAttributes, Current: current}}
}

// mine returns a Config that passed check.
func mine(tb testing.TB, m miner.Miner, d *minertest.Data) *miner.Config {
	tb.Helper()
	c, err := m.Mine(tb.Context(), d.UPA, d.TopDown)
	if err != nil {
		tb.Fatal(err)
	}
	check(tb, m, d, c)
	return c
}

// check demands exact access and exact rules, within the miner's limits.
func check(tb testing.TB, m miner.Miner, d *minertest.Data, c *miner.Config) {
	tb.Helper()
	if err := c.Verify(d.UPA); err != nil {
		tb.Fatal(err)
	}
	directory := matrix.Attributes{}
	for _, user := range d.UPA.Users() {
		directory[user] = d.TopDown.UserAttributes[user]
	}
	if err := c.VerifyRules(directory); err != nil {
		tb.Fatal(err)
	}
	options, _ := m.(attribute.Miner)
	if options.Tolerance == 0 && denials(c) > 0 {
		tb.Fatalf("%d denials without Tolerance", denials(c))
	}
	compliance, err := review.CheckLimits(c, options.Limits)
	if err != nil || len(compliance.Violations) > 0 {
		tb.Fatalf("%+v: %v %v", options.Limits, err, compliance)
	}
}

func denials(c *miner.Config) int {
	return len(slices.DeleteFunc(slices.Clone(c.Exceptions), func(e miner.Exception) bool { return !e.Deny }))
}

func wsca(c *miner.Config, d *minertest.Data, w metrics.Weights) float64 {
	return metrics.WSCA(c, d.UPA, d.TopDown.UserAttributes, w)
}

// outline gives each role as its name, juniors and own permissions.
func outline(c *miner.Config) []string {
	var lines []string
	for _, role := range c.Roles {
		lines = append(lines, role.Name+": "+strings.Join(slices.Concat(role.Inherits, role.Permissions), " "))
	}
	slices.Sort(lines)
	return lines
}

// rulesFound returns the share of the true rules that c has.
func rulesFound(c *miner.Config, d *minertest.Data) float64 {
	found := 0
	for _, role := range d.Truth.Roles {
		if slices.ContainsFunc(c.Roles, func(r miner.Role) bool { return r.Rule.String() == role.Rule.String() }) {
			found++
		}
	}
	return float64(found) / float64(len(d.Truth.Roles))
}
