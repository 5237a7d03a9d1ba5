package modular

import (
	"math/big"
	"math/rand"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/leakcert/leakcert/semantics/rat"
)

func TestAgreesWithLongArithmetic(t *testing.T) {
	prime, rng := new(big.Int).SetUint64(Prime), rand.New(rand.NewSource(1))
	require.True(t, prime.ProbablyPrime(0))
	residue := func(n *big.Int) uint64 { return new(big.Int).Mod(n, prime).Uint64() }
	draw := func() *big.Int {
		n := new(big.Int).Rand(rng, new(big.Int).Lsh(big.NewInt(1), uint(rng.Intn(200))))
		return n.Mul(n, big.NewInt(rng.Int63n(3)-1))
	}
	for range 2000 {
		a, b, c := draw(), draw(), draw()
		require.Equal(t, residue(a), OfInt(a))
		product := new(big.Int).Mul(a, b)
		require.Equal(t, residue(product), Mul(OfInt(a), OfInt(b)))

		vector := []uint64{OfInt(c)}
		SubMul(vector, OfInt(a), []int32{0}, []uint64{OfInt(b)})
		require.Equal(t, residue(product.Sub(c, product)), vector[0])

		if b.Sign() != 0 {
			require.Equal(t, OfInt(a), Mul(OfRat(rat.FromFrac(a, b)), OfInt(b)))
		}
	}
}
