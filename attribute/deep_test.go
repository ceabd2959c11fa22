package attribute_test

import (
	"errors"
	"testing"

	"example.com/rolemine/attribute"
	"example.com/rolemine/internal/testkit/shapes"
	"example.com/rolemine/metrics"
	"example.com/rolemine/miner"
)

func TestAVeryDeepChainIsMinedWithoutRules(t *testing.T) {
	deep := shapes.Deep(4000)
	m := attribute.Miner{Effort: 0.001}
	c, err := m.Mine(t.Context(), deep.UPA, deep.TopDown)
	if err != nil {
		t.Fatal(err)
	}
	if err := c.Verify(deep.UPA); err != nil {
		t.Error(err)
	}
	if got, was := metrics.WSC(c, metrics.Weights{}), metrics.WSC(deep.TopDown.Current, metrics.Weights{}); got > was {
		t.Errorf("WSC %v, but the current roles have %v", got, was)
	}
	deep.TopDown.Current.Roles[0].Rule = &miner.Rule{}
	if _, err := m.Mine(t.Context(), deep.UPA, deep.TopDown); !errors.Is(err, miner.ErrTooLarge) {
		t.Errorf("with a current rule the error is %v", err)
	}
}
