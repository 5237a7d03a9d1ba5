package audit

import (
	"errors"
	"fmt"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

var errNoFunction = errors.New("there is no function")

// A binding is what a target's names stand for.
type binding struct {
	pkg      *packages.Package
	fn, spec *types.Func
	allow    []*types.Func
	specFile string
}

// bind looks a target's names up in its package or, failing that, in the package with its tests.
func (u *unit) bind(t *target) (b binding, err error) {
	err = fmt.Errorf("%w %s", errNoFunction, t.fullName())
	if t.file != "" {
		err = fmt.Errorf("%w %s without cgo, which an audit cannot read", errNoFunction, t.fullName())
	}
	for _, test := range []string{"", t.pkg.PkgPath} {
		for _, pkg := range u.roots {
			if pkg.ForTest != test || test == "" && pkg.PkgPath != t.pkg.PkgPath || t.file != "" && !slices.Contains(pkg.GoFiles, t.file) {
				continue
			}
			if broken := compileErrors(pkg); broken != nil {
				return b, broken
			}
			fn, failure := member(pkg.Types, t.name)
			if failure == nil {
				if b, err = bindClaim(pkg, fn, t); err == nil {
					return b, nil
				}
			} else if test == "" {
				err = failure
			}
		}
	}
	return b, err
}

func bindClaim(pkg *packages.Package, fn *types.Func, t *target) (b binding, err error) {
	b = binding{pkg: pkg, fn: fn}
	for _, name := range t.claim.allow {
		allowed, err := lookUp(pkg, name)
		if err != nil {
			return b, fmt.Errorf("--allow: %w", err)
		}
		b.allow = append(b.allow, allowed)
	}
	spec := t.claim.spec
	if spec == "" {
		return b, nil
	}
	if len(b.allow) > 0 {
		return b, errors.New("--spec and --allow cannot go together: a specification says by itself what may be seen")
	}
	file := spec
	if !filepath.IsAbs(spec) {
		file = filepath.Join(t.specFolder, spec)
	}
	b.spec, err = lookUp(pkg, spec)
	if err != nil && (strings.HasSuffix(spec, ".hmp") || isFile(file)) {
		b.specFile = file
	} else if err != nil {
		return b, fmt.Errorf("--spec: %w", err)
	}
	return b, nil
}

// lookUp finds a function of pkg by its bare name, or one of a package that pkg
// depends on by its import path or, if pkg imports it, by the package's name.
func lookUp(pkg *packages.Package, name string) (*types.Func, error) {
	name = receiverMarks.Replace(name)
	fn, err := member(pkg.Types, name)
	if err == nil {
		return fn, nil
	}
	var found []*types.Func
	for p := range packages.Postorder([]*packages.Package{pkg}) {
		rest, ok := strings.CutPrefix(name, p.PkgPath+".")
		if !ok && (p == pkg || pkg.Imports[p.PkgPath] == p) {
			rest, ok = strings.CutPrefix(name, p.Name+".")
		}
		if !ok {
			continue
		}
		if fn, err = member(p.Types, rest); err == nil {
			found = append(found, fn)
		}
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return nil, fmt.Errorf("%s may be in %s or in %s: write the import path", name, found[0].Pkg().Path(), found[1].Pkg().Path())
	case strings.Contains(name, "/"):
		return nil, fmt.Errorf("%w %s in %s or what it imports", errNoFunction, name, pkg.PkgPath)
	}
	return nil, err
}

// member finds "Func" or "Type.Method".
func member(pkg *types.Package, name string) (*types.Func, error) {
	var names []string
	for _, top := range pkg.Scope().Names() {
		switch object := pkg.Scope().Lookup(top).(type) {
		case *types.Func:
			if names = append(names, top); top == name {
				return object, nil
			}
		case *types.TypeName:
			named, ok := types.Unalias(object.Type()).(*types.Named)
			if !ok {
				continue
			}
			for method := range named.Methods() {
				if names = append(names, top+"."+method.Name()); names[len(names)-1] == name {
					return method, nil
				}
			}
		}
	}
	i := slices.IndexFunc(names, func(n string) bool { return strings.EqualFold(n, name) || strings.HasSuffix(n, "."+name) })
	if i < 0 {
		i = slices.IndexFunc(names, func(n string) bool { return len(name) > 3 && near(n, name) })
	}
	if i >= 0 {
		return nil, fmt.Errorf("%w %s in %s; did you mean %s?", errNoFunction, name, pkg.Path(), names[i])
	}
	return nil, fmt.Errorf("%w %s in %s", errNoFunction, name, pkg.Path())
}

func (b binding) position() token.Position { return b.pkg.Fset.Position(b.fn.Pos()) }
