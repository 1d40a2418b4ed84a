* polyrep format_version 1
* free MPS format
NAME replacement FREE
ROWS
 N cost
 G window_1_1
 G window_1_2
 G window_1_3
 G window_1_4
 G window_1_5
 G window_1_6
 G window_1_7
 G window_2_1
 G window_2_2
 G window_2_3
 G window_2_4
 G window_2_5
 G window_2_6
 G link_1_1
 G link_2_1
 G link_1_2
 G link_2_2
 G link_1_3
 G link_2_3
 G link_1_4
 G link_2_4
 G link_1_5
 G link_2_5
 G link_1_6
 G link_2_6
 G link_1_7
 G link_2_7
 G link_1_8
 G link_2_8
 E count_x_1_1
 E count_x_1_2
 E count_x_1_3
 E count_x_1_4
 E count_x_1_5
 E count_x_1_6
 E count_x_1_7
 E count_x_1_8
 E count_x_2_1
 E count_x_2_2
 E count_x_2_3
 E count_x_2_4
 E count_x_2_5
 E count_x_2_6
 E count_x_2_7
 E count_x_2_8
 E count_z_1
 E count_z_2
 E count_z_3
 E count_z_4
 E count_z_5
 E count_z_6
 E count_z_7
 E count_z_8
COLUMNS
 x_1_1 cost 1
 x_1_1 window_1_1 1
 x_1_1 link_1_1 -1
 x_1_1 count_x_1_1 -1
 x_1_2 cost 1
 x_1_2 window_1_1 1
 x_1_2 window_1_2 1
 x_1_2 link_1_2 -1
 x_1_2 count_x_1_2 1
 x_1_3 cost 1
 x_1_3 window_1_2 1
 x_1_3 window_1_3 1
 x_1_3 link_1_3 -1
 x_1_3 count_x_1_3 1
 x_1_4 cost 1
 x_1_4 window_1_3 1
 x_1_4 window_1_4 1
 x_1_4 link_1_4 -1
 x_1_4 count_x_1_4 1
 x_1_5 cost 1
 x_1_5 window_1_4 1
 x_1_5 window_1_5 1
 x_1_5 link_1_5 -1
 x_1_5 count_x_1_5 1
 x_1_6 cost 1
 x_1_6 window_1_5 1
 x_1_6 window_1_6 1
 x_1_6 link_1_6 -1
 x_1_6 count_x_1_6 1
 x_1_7 cost 1
 x_1_7 window_1_6 1
 x_1_7 window_1_7 1
 x_1_7 link_1_7 -1
 x_1_7 count_x_1_7 1
 x_1_8 cost 1
 x_1_8 window_1_7 1
 x_1_8 link_1_8 -1
 x_1_8 count_x_1_8 1
 x_2_1 cost 1
 x_2_1 link_2_1 -1
 x_2_1 count_x_2_1 -1
 x_2_2 cost 1
 x_2_2 link_2_2 -1
 x_2_2 count_x_2_2 1
 x_2_3 cost 1
 x_2_3 link_2_3 -1
 x_2_3 count_x_2_3 1
 x_2_4 cost 1
 x_2_4 link_2_4 -1
 x_2_4 count_x_2_4 1
 x_2_5 cost 1
 x_2_5 link_2_5 -1
 x_2_5 count_x_2_5 1
 x_2_6 cost 1
 x_2_6 link_2_6 -1
 x_2_6 count_x_2_6 1
 x_2_7 cost 1
 x_2_7 link_2_7 -1
 x_2_7 count_x_2_7 1
 x_2_8 cost 1
 x_2_8 link_2_8 -1
 x_2_8 count_x_2_8 1
 z_1 cost 1
 z_1 link_1_1 1
 z_1 link_2_1 1
 z_1 count_z_1 -1
 z_2 cost 1
 z_2 link_1_2 1
 z_2 link_2_2 1
 z_2 count_z_2 1
 z_3 cost 1
 z_3 link_1_3 1
 z_3 link_2_3 1
 z_3 count_z_3 1
 z_4 cost 1
 z_4 link_1_4 1
 z_4 link_2_4 1
 z_4 count_z_4 1
 z_5 cost 1
 z_5 link_1_5 1
 z_5 link_2_5 1
 z_5 count_z_5 1
 z_6 cost 1
 z_6 link_1_6 1
 z_6 link_2_6 1
 z_6 count_z_6 1
 z_7 cost 1
 z_7 link_1_7 1
 z_7 link_2_7 1
 z_7 count_z_7 1
 z_8 cost 1
 z_8 link_1_8 1
 z_8 link_2_8 1
 z_8 count_z_8 1
 X_1_1 cost 0
 X_1_1 count_x_1_1 1
 X_1_1 count_x_1_2 1
 X_1_2 cost 0
 X_1_2 count_x_1_2 -1
 X_1_2 count_x_1_3 1
 X_1_3 cost 0
 X_1_3 count_x_1_3 -1
 X_1_3 count_x_1_4 1
 X_1_4 cost 0
 X_1_4 count_x_1_4 -1
 X_1_4 count_x_1_5 1
 X_1_5 cost 0
 X_1_5 count_x_1_5 -1
 X_1_5 count_x_1_6 1
 X_1_6 cost 0
 X_1_6 count_x_1_6 -1
 X_1_6 count_x_1_7 1
 X_1_7 cost 0
 X_1_7 count_x_1_7 -1
 X_1_7 count_x_1_8 1
 X_1_8 cost 0
 X_1_8 count_x_1_8 -1
 X_2_1 cost 0
 X_2_1 window_2_2 -1
 X_2_1 count_x_2_1 1
 X_2_1 count_x_2_2 1
 X_2_2 cost 0
 X_2_2 window_2_3 -1
 X_2_2 count_x_2_2 -1
 X_2_2 count_x_2_3 1
 X_2_3 cost 0
 X_2_3 window_2_1 1
 X_2_3 window_2_4 -1
 X_2_3 count_x_2_3 -1
 X_2_3 count_x_2_4 1
 X_2_4 cost 0
 X_2_4 window_2_2 1
 X_2_4 window_2_5 -1
 X_2_4 count_x_2_4 -1
 X_2_4 count_x_2_5 1
 X_2_5 cost 0
 X_2_5 window_2_3 1
 X_2_5 window_2_6 -1
 X_2_5 count_x_2_5 -1
 X_2_5 count_x_2_6 1
 X_2_6 cost 0
 X_2_6 window_2_4 1
 X_2_6 count_x_2_6 -1
 X_2_6 count_x_2_7 1
 X_2_7 cost 0
 X_2_7 window_2_5 1
 X_2_7 count_x_2_7 -1
 X_2_7 count_x_2_8 1
 X_2_8 cost 0
 X_2_8 window_2_6 1
 X_2_8 count_x_2_8 -1
 Z_1 cost 0
 Z_1 count_z_1 1
 Z_1 count_z_2 1
 Z_2 cost 0
 Z_2 count_z_2 -1
 Z_2 count_z_3 1
 Z_3 cost 0
 Z_3 count_z_3 -1
 Z_3 count_z_4 1
 Z_4 cost 0
 Z_4 count_z_4 -1
 Z_4 count_z_5 1
 Z_5 cost 0
 Z_5 count_z_5 -1
 Z_5 count_z_6 1
 Z_6 cost 0
 Z_6 count_z_6 -1
 Z_6 count_z_7 1
 Z_7 cost 0
 Z_7 count_z_7 -1
 Z_7 count_z_8 1
 Z_8 cost 0
 Z_8 count_z_8 -1
RHS
 rhs window_1_1 1
 rhs window_1_2 1
 rhs window_1_3 1
 rhs window_1_4 1
 rhs window_1_5 1
 rhs window_1_6 1
 rhs window_1_7 1
 rhs window_2_1 1
 rhs window_2_2 1
 rhs window_2_3 1
 rhs window_2_4 1
 rhs window_2_5 1
 rhs window_2_6 1
BOUNDS
 BV bounds x_1_1
 BV bounds x_1_2
 BV bounds x_1_3
 BV bounds x_1_4
 BV bounds x_1_5
 BV bounds x_1_6
 BV bounds x_1_7
 BV bounds x_1_8
 BV bounds x_2_1
 BV bounds x_2_2
 BV bounds x_2_3
 BV bounds x_2_4
 BV bounds x_2_5
 BV bounds x_2_6
 BV bounds x_2_7
 BV bounds x_2_8
 BV bounds z_1
 BV bounds z_2
 BV bounds z_3
 BV bounds z_4
 BV bounds z_5
 BV bounds z_6
 BV bounds z_7
 BV bounds z_8
 BV bounds X_1_1
 LI bounds X_1_2 0
 UI bounds X_1_2 2
 LI bounds X_1_3 0
 UI bounds X_1_3 3
 LI bounds X_1_4 0
 UI bounds X_1_4 4
 LI bounds X_1_5 0
 UI bounds X_1_5 5
 LI bounds X_1_6 0
 UI bounds X_1_6 6
 LI bounds X_1_7 0
 UI bounds X_1_7 7
 LI bounds X_1_8 0
 UI bounds X_1_8 8
 BV bounds X_2_1
 LI bounds X_2_2 0
 UI bounds X_2_2 2
 LI bounds X_2_3 0
 UI bounds X_2_3 3
 LI bounds X_2_4 0
 UI bounds X_2_4 4
 LI bounds X_2_5 0
 UI bounds X_2_5 5
 LI bounds X_2_6 0
 UI bounds X_2_6 6
 LI bounds X_2_7 0
 UI bounds X_2_7 7
 LI bounds X_2_8 0
 UI bounds X_2_8 8
 BV bounds Z_1
 LI bounds Z_2 0
 UI bounds Z_2 2
 LI bounds Z_3 0
 UI bounds Z_3 3
 LI bounds Z_4 0
 UI bounds Z_4 4
 LI bounds Z_5 0
 UI bounds Z_5 5
 LI bounds Z_6 0
 UI bounds Z_6 6
 LI bounds Z_7 0
 UI bounds Z_7 7
 LI bounds Z_8 0
 UI bounds Z_8 8
ENDATA
