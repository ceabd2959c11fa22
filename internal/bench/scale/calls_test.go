package scale

import (
	"context"
	"io"
	"slices"
	"time"

	"example.com/rolemine/attribute"
	"example.com/rolemine/business"
	"example.com/rolemine/export"
	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/maintain"
	"example.com/rolemine/matrix"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
	"example.com/rolemine/miner/complete"
	"example.com/rolemine/outlier"
	"example.com/rolemine/parametric"
	"example.com/rolemine/partition"
	"example.com/rolemine/review"
)

// A subject is a shape, with a second Config and the plan that leads to it.
type subject struct {
	shapes.Shape
	current *miner.Config
	edited  *miner.Config
	plan    *review.Plan
	lastUse matrix.LastUse
	half    []string // of what the last user holds, who holds most in three of the shapes
}

// newSubject makes an edit that reaches far: the first role, which all others of the deep
// shape inherit, gains a permission, and the last one is renamed and denies a member one.
func newSubject(shape shapes.Shape) (*subject, error) {
	s := &subject{Shape: shape, current: shape.TopDown.Current, edited: shape.TopDown.Current.Clone()}
	first := &s.edited.Roles[0]
	last := &s.edited.Roles[len(s.edited.Roles)-1]
	denial := miner.Exception{User: last.Users[0], Permission: first.Permissions[0], Deny: true}
	s.edited.Exceptions = append(s.edited.Exceptions, denial)
	first.Permissions = append(first.Permissions, "new")
	last.Name = "renamed"
	s.lastUse = matrix.LastUse{}
	for user, counts := range shape.TopDown.Usage {
		s.lastUse[user] = map[string]time.Time{}
		for permission, count := range counts {
			s.lastUse[user][permission] = time.Date(2020+int(count), 1, 1, 0, 0, 0, 0, time.UTC)
		}
	}
	permissions := s.UPA.Permissions()
	for p := range s.UPA.Row(len(s.UPA.Users()) - 1) {
		s.half = append(s.half, permissions[p])
	}
	s.half = s.half[:len(s.half)/2]
	var err error
	s.plan, err = review.Compare(s.current, s.edited)
	return s, err
}

// A call is one public function, applied to a subject.
type call struct {
	name string
	do   func(context.Context, *subject) error

	takesNoContext bool
	squaredOn      []string // shapes on which docs/limits.md says that it grows with the square, or faster
}

func errorOf[T any](_ T, err error) error { return err }

func everyCall() []call {
	calls := slices.Concat(configCalls(), reviewCalls(), upkeepCalls(), measureCalls(), exportCalls())
	for _, j := range everyJobAt(lowEffort) {
		c := j.call()
		if j.name == "Minability" {
			c.squaredOn = []string{"heavy-tailed"}
		}
		calls = append(calls, c)
	}
	return calls
}

func (j job) call() call {
	return call{name: j.name, do: func(ctx context.Context, s *subject) error {
		if j.miner == nil {
			return errorOf(j.analysis(ctx, s.UPA))
		}
		return errorOf(j.miner.Mine(ctx, s.UPA, s.TopDown))
	}}
}

func configCalls() []call {
	return []call{
		{name: "Config.Verify", do: func(ctx context.Context, s *subject) error {
			return s.current.VerifyContext(ctx, s.UPA)
		}},
		{name: "Config.VerifyRules", do: func(ctx context.Context, s *subject) error {
			ruled := miner.Role{Name: "all", Users: s.UPA.Users(), Rule: &miner.Rule{}}
			c := miner.Config{Roles: append(slices.Clip(s.current.Roles), ruled)}
			return c.VerifyRulesContext(ctx, s.TopDown.UserAttributes)
		}},
		{name: "Config.Grants", do: func(ctx context.Context, s *subject) error {
			return errorOf(s.current.GrantsContext(ctx))
		}},
		{name: "Config.WithoutDenials", do: func(ctx context.Context, s *subject) error {
			return errorOf(s.edited.WithoutDenialsContext(ctx))
		}},
		{name: "Config.WithoutExceptions", takesNoContext: true, do: func(_ context.Context, s *subject) error {
			return errorOf(s.edited.WithoutExceptions())
		}},
		{name: "Config.WithoutGaps", takesNoContext: true, do: func(_ context.Context, s *subject) error {
			_, _, err := s.edited.WithoutGaps()
			return err
		}},
		{name: "Config.WithoutHierarchy", takesNoContext: true, squaredOn: []string{"deep"},
			do: func(_ context.Context, s *subject) error { return errorOf(s.edited.WithoutHierarchy()) }},
		{name: "Config.WithSafeNames", takesNoContext: true, do: func(_ context.Context, s *subject) error {
			return errorOf(s.edited.WithSafeNames(63))
		}},
		{name: "Config.Rename", takesNoContext: true, do: func(_ context.Context, s *subject) error {
			return errorOf(s.current.Rename(s.current.Roles[0].Name, "first"))
		}},
		{name: "complete.Config", do: func(ctx context.Context, s *subject) error {
			return errorOf(complete.Config(ctx, s.UPA, s.TopDown, s.current.Roles))
		}},
	}
}

func reviewCalls() []call {
	return []call{
		{name: "review.Compare", do: func(ctx context.Context, s *subject) error {
			return errorOf(review.CompareContext(ctx, s.current, s.edited))
		}},
		{name: "review.Apply", do: func(ctx context.Context, s *subject) error {
			return errorOf(s.plan.ApplyContext(ctx, s.current))
		}},
		{name: "review.CheckLimits", do: func(ctx context.Context, s *subject) error {
			held := s.UPA.Permissions()
			return errorOf(review.CheckLimitsContext(ctx, s.edited, miner.Limits{
				MinUsersPerRole: 2, MaxPermissionsPerRole: 9, MaxDepth: 3,
				Conflicts: [][]string{held[:2]}, Exclude: held[:2], Keep: s.current.Roles,
			}))
		}},
		{name: "review.Explain", takesNoContext: true, do: func(_ context.Context, s *subject) error {
			x, err := review.NewExplainer(s.current)
			if err == nil {
				_ = x.Explain("a joiner", s.current.Roles[0].Permissions[0]).String()
			}
			return err
		}},
		{name: "review.Summarize", squaredOn: []string{"deep"}, do: func(ctx context.Context, s *subject) error {
			return errorOf(review.Summarize(ctx, s.edited, s.current))
		}},
	}
}

func upkeepCalls() []call {
	return []call{
		{name: "business.Examine", do: func(ctx context.Context, s *subject) error {
			return errorOf(business.Miner{}.Examine(ctx, s.UPA, s.TopDown, s.current))
		}},
		{name: "maintain.Drift", do: func(ctx context.Context, s *subject) error {
			td := *s.TopDown
			td.Current = s.edited
			return errorOf(maintain.Drift(ctx, s.UPA, &td))
		}},
		{name: "maintain.Suggest", do: func(ctx context.Context, s *subject) error {
			return errorOf(maintain.Suggest(ctx, s.UPA, s.TopDown))
		}},
		{name: "maintain.Adviser", do: func(ctx context.Context, s *subject) error {
			adviser, err := maintain.NewAdviser(ctx, s.UPA, s.TopDown)
			if err == nil {
				adviser.Recommend(s.UPA.Users()[0], 10)
			}
			return err
		}},
		{name: "maintain.Ledger", do: func(ctx context.Context, s *subject) error {
			ledger, err := maintain.NewLedger(ctx, s.current)
			if err == nil {
				ledger.Plan(maintain.Request{User: "a newcomer", Permissions: s.half})
				ledger.Record(maintain.Request{User: "a joiner", Permissions: s.current.Roles[1].Permissions})
			}
			return err
		}},
		{name: "parametric.Find", do: func(ctx context.Context, s *subject) error {
			return errorOf(parametric.Find(ctx, s.current, s.TopDown))
		}},
		{name: "outlier.Stale", do: func(ctx context.Context, s *subject) error {
			td := *s.TopDown
			td.LastUse = s.lastUse
			return errorOf(outlier.Stale(ctx, s.UPA, &td))
		}},
	}
}

func measureCalls() []call {
	// With a role for each user, each rule selects a share of all the others.
	personal := []string{"admin", "wide", "heavy-tailed"}
	return []call{
		{name: "metrics.WSC", do: func(ctx context.Context, s *subject) error {
			return errorOf(metrics.WSCContext(ctx, s.current, metrics.Weights{}))
		}},
		{name: "metrics.WSCA", do: func(ctx context.Context, s *subject) error {
			return errorOf(metrics.WSCAContext(ctx, s.current, s.UPA, s.TopDown.UserAttributes, metrics.Weights{}))
		}},
		{name: "metrics.RoleDistances", do: func(ctx context.Context, s *subject) error {
			return errorOf(metrics.RoleDistancesContext(ctx, s.edited, s.current))
		}},
		{name: "metrics.Definitions", do: func(ctx context.Context, s *subject) error {
			return errorOf(metrics.Definitions(ctx, s.current, s.UPA, s.TopDown.UserAttributes, metrics.AllMembers))
		}},
		{name: "metrics.Recovery", do: func(ctx context.Context, s *subject) error {
			return errorOf(metrics.Recovery(ctx, s.edited, s.current))
		}},
		{name: "metrics.Homogeneity", do: func(ctx context.Context, s *subject) error {
			return errorOf(metrics.RoleHomogeneityContext(ctx, s.current, s.TopDown.Usage))
		}},
		{name: "metrics.OutlierRate", do: func(ctx context.Context, s *subject) error {
			_, _, err := metrics.OutlierRate(ctx, s.current, s.TopDown.Usage)
			return err
		}},
		{name: "metrics.MaximalRoles", do: func(ctx context.Context, s *subject) error {
			return errorOf(metrics.MaximalRoles(ctx, s.UPA))
		}},
		{name: "partition.Rank", do: func(ctx context.Context, s *subject) error {
			return errorOf(partition.Rank(ctx, s.UPA, s.TopDown))
		}},
		{name: "attribute.NearestRules", squaredOn: personal, do: func(ctx context.Context, s *subject) error {
			return errorOf(attribute.NearestRules(ctx, s.current, s.UPA, s.TopDown.UserAttributes))
		}},
	}
}

func exportCalls() []call {
	plain := func(name string, write func(io.Writer, *miner.Config) error) call {
		return call{name: name, takesNoContext: true, do: func(_ context.Context, s *subject) error {
			return write(io.Discard, s.edited)
		}}
	}
	return []call{
		plain("export.JSON", export.JSON),
		plain("export.CSV", export.CSV),
		plain("export.DOT", export.DOT),
		plain("export.Cedar", func(w io.Writer, c *miner.Config) error { return export.Cedar(w, w, c) }),
		{name: "export.OPA", takesNoContext: true, squaredOn: []string{"deep"},
			do: func(_ context.Context, s *subject) error { return export.OPA(io.Discard, io.Discard, s.edited) }},
		{name: "export.Casbin", do: func(ctx context.Context, s *subject) error {
			return export.CasbinContext(ctx, io.Discard, io.Discard, s.edited)
		}},
		{name: "export.HTML", do: func(ctx context.Context, s *subject) error {
			return export.HTML(ctx, io.Discard, s.edited, &export.HTMLOptions{TopDown: s.TopDown})
		}},
	}
}
