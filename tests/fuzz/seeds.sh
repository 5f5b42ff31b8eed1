# shellcheck shell=bash
# write_seeds FOLDER: a few small inputs for each fuzz target, in FOLDER/TARGET. Source it.

write_seeds() {
  local corpus=$1 count=0
  # seed TARGET TEXT. The data targets take their options from the last six bytes.
  seed() {
    mkdir -p "$corpus/$1"
    count=$((count + 1))
    printf '%b\0\0\0\0\0\0' "$2" >"$corpus/$1/seed-$count"
  }
  packed_seed() {
    local target=$1 text=$2
    shift 2
    seed "$target" "$text"
    { printf '%b' "$text" | "$@" && printf '\0\0\0\0\0\0'; } >"$corpus/$target/packed-$count"
  }

  packed_seed table 'a,b,y\n1,2.5,0\n-3,4e2,1\n' gzip -n
  packed_seed table 'sep=;\r\nA title;;\r\n;;\r\na;b;y\r\n1,5;1.234,5;yes\r\n2;True;no\r\n' \
    iconv -f UTF-8 -t UTF-16
  seed table '\xef\xbb\xbf"","a","b\n""c""",y\n"1",1,"1,234",3\n"2",NA,#N/A,4\n'
  seed table '# a b y\n1.0e+00  2 3\n# note\n4 5 6\n'
  seed table 'a\tgr\xf6\xdfe\nr1\t1\t2\nr2\t3\t4\n'
  seed table 'Unnamed: 0,0,1,2\n0,1.5,2,3\n1,4,5,6\n2,1,1,1\n3,2,2,2\n4,0,0,0\n'
  seed table 'g,d,t,y\na,13/01/20,2020-01-01T10:00:00.5+01:00,1\n"b ",5 Mar 2021,1974Q1,2\na,1.2.1999,9:30 pm,3\n'
  seed table 'a;b;y\nx;1 kg;p\nX;;q\nx;NA;r\nx;1 kg;p\n'
  seed table 'y\n1\n0\n1\n'

  packed_seed libsvm '+1 1:0.5 3:-2e1\n-1 2:1 1:4 # note\n1\n' gzip -n
  seed libsvm '# note\r\n0 qid:1 0:1 7:2\r\n1 qid:2 2147483647:1\r\n'

  local kind banner='%%MatrixMarket'
  for kind in general symmetric skew-symmetric; do
    seed matrix_market "$banner matrix coordinate real $kind\n% note\n3 3 3\n2 1 1.5\n3 1 2D0\n2 1 -1\n"
    seed matrix_market "$banner matrix array integer $kind\n3 3\n1\n2\n3\n"
  done
  packed_seed matrix_market "$banner matrix array real symmetric\n2 2\n1\n0\n3\n" gzip -n
  seed matrix_market "$banner matrix coordinate pattern general\n1 3 2\n1 1\n1 3\n"
  seed matrix_market "$banner vector coordinate real general\n3 1\n2 5\n"

  local start="\x93NUMPY\x01\0\x3b\0{'descr': "
  seed npy "$start'|i1', 'fortran_order': False, 'shape': (2, 3), }abcdef"
  seed npy "$start'>f2', 'fortran_order': True , 'shape': (2, 2), }abcdefgh"
  seed npy "$start'<f8', 'fortran_order': False, 'shape': (1, 2), }abcdefghabcdefgh"
  seed npy "$start'<u4', 'fortran_order': False, 'shape': (3,  ), }abcdefghijkl"

  mkdir -p "$corpus/model"
  cp "$ACGM_ROOT/tests/app/model/model-format-"*.json "$corpus/model/"
  echo '{"format":1,"loss":"huber","intercept":0,"coefficients":[1],"index_base":0}' \
    >"$corpus/model/minimal.json"
}
