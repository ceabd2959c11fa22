package cli

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/rolemine/metrics"
)

// A setter parses the value of a flag into its place.
type setter = func(string) error

func equals(a string) func(string) bool { return func(b string) bool { return a == b } }

func oneOf(place *string, names []string) setter {
	return func(s string) error {
		*place = strings.ToLower(s)
		if !slices.Contains(names, *place) {
			return fmt.Errorf("it must be one of %s", strings.Join(names, ", "))
		}
		return nil
	}
}

func choice[T comparable](place *T, values map[string]T) setter {
	return func(s string) error {
		var name string
		err := oneOf(&name, slices.Sorted(maps.Keys(values)))(s)
		*place = values[name]
		return err
	}
}

func list(place *[]string) setter {
	return func(s string) error {
		*place = append(*place, s)
		return nil
	}
}

func count[T int | int64](place *T) setter {
	return func(s string) error {
		n, err := strconv.ParseInt(s, 10, 64)
		*place = T(n)
		if err != nil || n < 0 || int64(*place) != n {
			return errors.New("it must be a whole number that is not negative")
		}
		return nil
	}
}

func number(place *float64, most float64) setter {
	return func(s string) (err error) {
		*place, err = strconv.ParseFloat(s, 64)
		switch {
		case err != nil || !(*place >= 0):
			return errors.New("it must be a number that is not negative")
		case *place > most && most == math.MaxFloat64:
			return errors.New("it must be finite")
		case *place > most:
			return fmt.Errorf("it must be at most %v", most)
		}
		return nil
	}
}

// price takes 0 at its word, where the library reads it as "the default".
func price(place *float64) setter {
	return func(s string) error {
		err := number(place, math.Inf(1))(s)
		if *place == 0 {
			*place = metrics.Free
		}
		return err
	}
}

func weights(w *metrics.Weights) setter {
	places := map[string]*float64{
		"role": &w.Role, "user": &w.User, "permission": &w.Permission,
		"hierarchy": &w.Hierarchy, "direct": &w.Direct, "condition": &w.Condition,
	}
	return func(s string) error {
		for pair := range strings.SplitSeq(s, ",") {
			var place *float64
			name, value, _ := strings.Cut(strings.TrimSpace(pair), "=")
			if err := choice(&place, places)(name); err != nil {
				return fmt.Errorf("%q is no weight: %w", name, err)
			}
			if err := price(place)(value); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
		}
		return nil
	}
}

// duration takes whole days too, as in 90d.
func duration(place *time.Duration) setter {
	return func(s string) (err error) {
		if days, inDays := strings.CutSuffix(s, "d"); inDays {
			var n uint64
			n, err = strconv.ParseUint(days, 10, 16) // 179 years, which a Duration holds
			*place = time.Duration(n) * 24 * time.Hour
		} else {
			*place, err = time.ParseDuration(s)
		}
		if err != nil || *place < 0 {
			return errors.New("it must be a time such as 30s, 5m or 90d")
		}
		return nil
	}
}

func date(place *time.Time) setter {
	return func(s string) (err error) {
		if *place, err = time.Parse(time.DateOnly, s); err != nil {
			return errors.New("it must be a date such as 2030-12-31")
		}
		return nil
	}
}

func character(place *rune) setter {
	return func(s string) error {
		s = strings.NewReplacer("tab", "\t", `\t`, "\t", "space", " ").Replace(s)
		if len(s) != 1 {
			return errors.New("it must be one ASCII character, tab or space")
		}
		*place = rune(s[0])
		return nil
	}
}
