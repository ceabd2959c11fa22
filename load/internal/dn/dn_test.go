package dn_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/rolemine/load/internal/dn"
)

// The first four are among the examples of RFC 4514, section 4.
func TestParse(t *testing.T) {
	for text, want := range map[string][]dn.RDN{
		`OU=Sales+CN=J.  Smith,DC=net`:        {{{"OU", "Sales"}, {"CN", "J.  Smith"}}, {{"DC", "net"}}},
		`CN=James \"Jim\" Smith\, III,DC=net`: {{{"CN", `James "Jim" Smith, III`}}, {{"DC", "net"}}},
		`CN=Before\0dAfter`:                   {{{"CN", "Before\rAfter"}}},
		`CN=Lu\C4\8Di\C4\87`:                  {{{"CN", "Lučić"}}},
		`cn = a\  , o="b, c"`:                 {{{"cn", "a "}}, {{"o", "b, c"}}},
		``:                                    nil,
		`ann`:                                 nil,
		`CN=a,b`:                              nil,
		`CN=a\`:                               nil,
		`CN="a`:                               nil,
		`CN=\ff`:                              nil,
	} {
		if got, ok := dn.Parse(text); ok != (want != nil) || !cmp.Equal(got, want) {
			t.Errorf("%s: got %q", text, got)
		}
	}
}

func TestKey(t *testing.T) {
	seen := map[string]bool{}
	for _, spellings := range [][]string{
		{`CN=Smith\, J,DC=x`, `cn=smith\2c  j , dc=X`, `2.5.4.3="Smith, J",DC=x`},
		{`CN=a+OU=b`, `ou=b + cn=a`},
		{`CN=a,OU=b`},
		{`OU=b,CN=a`},
		{`CN=a\,OU=b`},
		{`CN=a\+OU=b`},
		{`CN=a\\,OU=b`},
	} {
		want, ok := dn.Key(spellings[0])
		if !ok || seen[want] {
			t.Errorf("%s has no key of its own", spellings[0])
		}
		seen[want] = true
		for _, text := range spellings {
			if got, _ := dn.Key(text); got != want {
				t.Errorf("%s has the key %s, want %s", text, got, want)
			}
		}
	}
	if got, _ := dn.CaseKey("CN=Ann, DC=x"); got != "cn=Ann,dc=x" {
		t.Errorf("CaseKey gives %s", got)
	}
}

func FuzzKey(f *testing.F) {
	f.Add(`CN=a\2C b+OU="c,d", DC=x`)
	f.Fuzz(func(t *testing.T, text string) {
		if key, ok := dn.CaseKey(text); ok {
			if again, _ := dn.CaseKey(key); again != key {
				t.Errorf("%q has the key %q, whose key is %q", text, key, again)
			}
		}
	})
}
