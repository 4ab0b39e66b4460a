// A whole engine in the simulator: the encoder programs a matrix, the testbench multiplies it by
// input vectors and disturbs the sums, and the decoder must give the product with the data.
// The design is named `engine`. The macros give its sizes, and the L1 weight of the errors.
module crossbar_tb;
  localparam ENTRY_BITS = $clog2(`LEVELS);
  localparam SUM_BITS = $clog2(`ROWS * (`LEVELS - 1) * (`LEVELS - 1) + 1);
  localparam PRODUCTS = 60;

  reg [`DATA * ENTRY_BITS - 1:0] entries;
  wire [`COLUMNS * ENTRY_BITS - 1:0] encoded;
  reg [`COLUMNS * SUM_BITS - 1:0] read;
  wire [`DATA * SUM_BITS - 1:0] result;
  wire uncorrectable;

  engine_enc encoder (.data_i(entries), .code_o(encoded));
  engine_dec decoder (
    .code_i(read), .data_o(result), .syndrome_o(), .corrected_o(), .uncorrectable_o(uncorrectable)
  );

  reg [`DATA * ENTRY_BITS - 1:0] weights[0:`ROWS - 1];
  reg [`COLUMNS * ENTRY_BITS - 1:0] crossbar[0:`ROWS - 1];
  reg [`COLUMNS * SUM_BITS - 1:0] sums;
  reg [`DATA * SUM_BITS - 1:0] wanted;
  integer product, row, column, level, step, failures;

  initial begin
    for (row = 0; row < `ROWS; row = row + 1) begin
      for (column = 0; column < `DATA; column = column + 1)
        weights[row][column * ENTRY_BITS +: ENTRY_BITS] = $unsigned($random) % `LEVELS;
      entries = weights[row];
      #1 crossbar[row] = encoded;
    end

    failures = 0;
    for (product = 0; product < PRODUCTS; product = product + 1) begin
      sums = 0;
      wanted = 0;
      for (row = 0; row < `ROWS; row = row + 1) begin
        level = product < 2 ? product * (`LEVELS - 1) : $unsigned($random) % `LEVELS;
        for (column = 0; column < `COLUMNS; column = column + 1)
          sums[column * SUM_BITS +: SUM_BITS] = sums[column * SUM_BITS +: SUM_BITS]
              + level * crossbar[row][column * ENTRY_BITS +: ENTRY_BITS];
        for (column = 0; column < `DATA; column = column + 1)
          wanted[column * SUM_BITS +: SUM_BITS] = wanted[column * SUM_BITS +: SUM_BITS]
              + level * weights[row][column * ENTRY_BITS +: ENTRY_BITS];
      end
      for (step = 0; step < `ERRORS; step = step + 1) begin
        column = $unsigned($random) % `COLUMNS;
        level = sums[column * SUM_BITS +: SUM_BITS];
        if (level == 0 || (level + 1 < 2 ** SUM_BITS && $random > 0)) level = level + 1;
        else level = level - 1;
        sums[column * SUM_BITS +: SUM_BITS] = level;
      end
      read = sums;
      #1 if (result !== wanted || uncorrectable !== 1'b0) failures = failures + 1;
    end
    if (failures == 0) $display("PASS %0d products", PRODUCTS);
    else $display("FAIL %0d of %0d products", failures, PRODUCTS);
    $finish;
  end
endmodule
