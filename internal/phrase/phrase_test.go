package phrase

import (
	"testing"

	"example.com/rolemine/internal/testkit/configtest"
)

func TestWording(t *testing.T) {
	for want, got := range map[string]string{
		"999": Number(999), "1,000,000": Number(1e6), "1 user": Count(1, "user"), "0 users": Count(0, "user"),
		"0%": Percent(0), "1%": Percent(1e-9), "67%": Percent(2.0 / 3), "99%": Percent(0.9999), "100%": Percent(1),
		`jo@example.com, "a, b", "-1", ""`: Names([]string{"jo@example.com", "a, b", "-1", ""}, ", "),
		`CN=a\, b`:                         Label(`CN=a\, b`), `"a "`: Label("a "), `"\xff"`: Label("\xff"), `"\u202eab"`: Label("\u202Eab"),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestDifferentNamesStayDifferent(t *testing.T) {
	for _, word := range []func(string) string{Name, Label} {
		seen := map[string]bool{}
		for _, name := range append(configtest.AwkwardNames(), `""`, `"a\nb"`, `a\nb`) {
			if seen[word(name)] {
				t.Errorf("%s stands for two names", word(name))
			}
			seen[word(name)] = true
		}
	}
}
