package circuit_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/semantics"
	"github.com/leakcert/leakcert/semantics/circuit"
)

// A certificate cannot list a draw twice, and a caller can. One pad would then pay for two coins.
func TestADrawIsTradedOnce(t *testing.T) {
	meter := semantics.NewMeter(t.Context(), semantics.Limits{})
	p, err := semantics.Resolve(meter, semantics.Source{Text: "hid h, k: bool\n{ hid p: bool; reveal h ^ p, k ^ p }"})
	require.NoError(t, err)
	_, err = circuit.Build(meter, nil, p.Body, nil, circuit.Coupling{Traded: []int{0, 0}, Coins: []int{3, 4}})
	require.ErrorIs(t, err, circuit.ErrCoupling)
	require.ErrorContains(t, err, "no draw 0 to trade")
}
