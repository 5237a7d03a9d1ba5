package linear

import (
	"context"
	"math/big"
	"math/bits"

	"github.com/leakcert/leakcert/prover/internal/solve/modular"
	"github.com/leakcert/leakcert/semantics/rat"
)

var prime = new(big.Int).SetUint64(modular.Prime)

// Solve returns the x, zero outside s.Columns, that the matrix takes to b, with a conflict of -1.
// If there is none, conflict is a row that contradicts s.Rows.
func (s *System) Solve(ctx context.Context, b Vector) (x Vector, conflict int, err error) {
	l := s.start(b)
	for step, attempt := 1, 1; ; step++ {
		if err := ctx.Err(); err != nil {
			return Vector{}, -1, err
		}
		if conflict := l.nextDigits(); conflict >= 0 {
			return Vector{}, conflict, nil
		}
		if step == attempt {
			attempt += 1 + step/4
			if nums, den := l.fractions(ctx); den != nil {
				return l.unscale(ctx, nums, den), -1, ctx.Err()
			}
		}
		l.carry()
	}
}

// A lifting is Dixon's method under way. After each carry, matrix·sums + modulus·rest is the right-hand side.
type lifting struct {
	*System
	unit     rat.Rat // the right-hand side was divided by this to make it whole
	sideBits int
	rest     []big.Int // by row
	sums     []big.Int // by pivot
	modulus  big.Int

	residues, digits []uint64
	products         [][3]uint64
	a, b             big.Int
}

func (s *System) start(b Vector) *lifting {
	rows := len(s.matrix.rowUnit)
	l := &lifting{
		System:   s,
		rest:     make([]big.Int, rows),
		sums:     make([]big.Int, len(s.pivots)),
		residues: make([]uint64, rows),
		digits:   make([]uint64, len(s.pivots)),
		products: make([][3]uint64, rows),
	}
	l.modulus.SetInt64(1)
	scaled := make([]rat.Rat, len(b.At))
	for i, row := range b.At {
		scaled[i] = b.Values[i].Quo(s.matrix.rowUnit[row])
		l.unit = GCD(l.unit, scaled[i])
	}
	for i, row := range b.At {
		if scaled[i].Sign() != 0 {
			l.sideBits = max(l.sideBits, l.rest[row].Set(scaled[i].Quo(l.unit).Num()).BitLen())
		}
	}
	return l
}

func (l *lifting) nextDigits() (conflict int) {
	for row := range l.rest {
		l.residues[row] = modular.OfInt(&l.rest[row])
	}
	if conflict := l.solveResidues(l.residues, l.digits); conflict >= 0 {
		return conflict
	}
	for k, digit := range l.digits {
		if digit != 0 {
			l.sums[k].Add(&l.sums[k], l.b.Mul(&l.modulus, l.a.SetUint64(digit)))
		}
	}
	l.modulus.Mul(&l.modulus, prime)
	return -1
}

// carry subtracts matrix·digits from rest, and divides by the prime.
func (l *lifting) carry() {
	for k, digit := range l.digits {
		if digit == 0 {
			continue
		}
		l.a.SetUint64(digit)
		c := l.matrix.columns[l.Columns[k]]
		for i, row := range c.At {
			entry, _, short := c.Values[i].Short()
			if !short {
				l.rest[row].Sub(&l.rest[row], l.b.Mul(c.Values[i].Num(), &l.a))
				continue
			}
			sum := &l.products[row]
			high, low := bits.Mul64(uint64(entry), digit)
			var carry uint64
			sum[0], carry = bits.Add64(sum[0], low, 0)
			sum[1], carry = bits.Add64(sum[1], high, carry)
			sum[2] += carry
		}
	}
	var words []big.Word
	for row := range l.rest {
		rest := &l.rest[row]
		if sum := l.products[row]; sum != [3]uint64{} {
			words = words[:0]
			for shift := 0; shift < 192; shift += bits.UintSize {
				words = append(words, big.Word(sum[shift/64]>>(shift%64)))
			}
			rest.Sub(rest, new(big.Int).SetBits(words))
			l.products[row] = [3]uint64{}
		}
		if rest.Sign() != 0 {
			rest.QuoRem(rest, prime, &l.b)
		}
	}
}

// fractions reads the sums as numerators over one denominator, which is nil if more digits are needed.
//
// Success is a proof. In every row matrix·nums - den·side is a multiple of the modulus,
// and by the lengths of its terms it is smaller than the modulus, so it is 0.
func (l *lifting) fractions(ctx context.Context) (nums []big.Int, den *big.Int) {
	length := l.modulus.BitLen()
	numBits, denBits := length-2-l.rowBits, length-2-l.sideBits
	if numBits < 0 || denBits < 1 {
		return nil, nil
	}
	// The spare bits make it unlikely that a residue looks short by chance.
	const spare = 12
	den = big.NewInt(1)
	half := new(big.Int).Rsh(&l.modulus, 1)
	numerator := func(num *big.Int, k int) *big.Int {
		if l.a.QuoRem(l.b.Mul(&l.sums[k], den), &l.modulus, num); num.Cmp(half) > 0 {
			num.Sub(num, &l.modulus)
		}
		return num
	}
	nums = make([]big.Int, len(l.sums))
	settled := 0 // numerators from here on are over the latest denominator
	for k := range l.sums {
		if l.sums[k].Sign() == 0 || numerator(&nums[k], k).BitLen() <= min(numBits, length-spare) {
			continue
		}
		factor := denominator(ctx, &nums[k], &l.modulus, spare)
		if factor == nil || den.Mul(den, factor).BitLen() > denBits || numerator(&nums[k], k).BitLen() > numBits {
			return nil, nil
		}
		settled = k
	}
	for k := range settled {
		if l.sums[k].Sign() != 0 && numerator(&nums[k], k).BitLen() > numBits {
			return nil, nil
		}
	}
	return nums, den
}

// denominator guesses the denominator of the fraction that has the given residue, or returns nil.
// In Euclid's algorithm a fraction that is short for its modulus shows as an unusually long quotient.
func denominator(ctx context.Context, residue, modulus *big.Int, spare int) *big.Int {
	r0, r1 := new(big.Int).Set(modulus), new(big.Int).Abs(residue)
	t0, t1 := new(big.Int), big.NewInt(1)
	var best *big.Int
	longest := spare + bits.Len(uint(modulus.BitLen()))
	q, r, product := new(big.Int), new(big.Int), new(big.Int)
	for r1.Sign() != 0 && r0.BitLen() > longest && ctx.Err() == nil {
		if q.QuoRem(r0, r1, r); q.BitLen() > longest {
			best, longest = new(big.Int).Set(t1), q.BitLen()
		}
		r0, r1, r = r1, r, r0
		t0, t1 = t1, t0.Add(t0, product.Mul(q, t1))
	}
	return best
}

// unscale undoes the scaling of the columns and of the right-hand side.
func (l *lifting) unscale(ctx context.Context, nums []big.Int, den *big.Int) (x Vector) {
	unit := l.unit.Quo(rat.FromInt(den))
	for k, j := range l.Columns {
		if nums[k].Sign() != 0 && ctx.Err() == nil {
			x.Append(j, rat.FromInt(&nums[k]).Mul(unit).Quo(l.matrix.columnUnit[j]))
		}
	}
	return x
}
