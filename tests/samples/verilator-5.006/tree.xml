<?xml version="1.0" ?>
<!-- DESCRIPTION: Verilator output: XML representation of netlist -->
<verilator_xml>
  <files>
    <file id="a" filename="&lt;built-in&gt;" language="1800-2017"/>
    <file id="b" filename="&lt;command-line&gt;" language="1800-2017"/>
    <file id="c" filename="src/0000_counter.v" language="1800-2017"/>
  </files>
  <module_files>
    <file id="c" filename="src/0000_counter.v" language="1800-2017"/>
  </module_files>
  <cells>
    <cell loc="c,1,8,1,15" name="counter" submodname="counter" hier="counter">
      <cell loc="c,4,11,4,17" name="u_step" submodname="stepper" hier="counter.u_step"/>
    </cell>
  </cells>
  <netlist>
    <module loc="c,1,8,1,15" name="counter" origName="counter" topModule="1">
      <var loc="c,1,28,1,34" name="CLK_HZ" dtype_id="1" vartype="logic" origName="CLK_HZ" param="true">
        <const loc="c,1,37,1,46" name="32&apos;shf4240" dtype_id="1"/>
      </var>
      <var loc="c,1,55,1,58" name="clk" dtype_id="2" dir="input" pinIndex="1" vartype="logic" origName="clk"/>
      <var loc="c,1,66,1,71" name="rst_n" dtype_id="2" dir="input" pinIndex="2" vartype="logic" origName="rst_n"/>
      <var loc="c,1,80,1,84" name="tick" dtype_id="2" dir="output" pinIndex="3" vartype="logic" origName="tick"/>
      <var loc="c,1,98,1,101" name="bus" dtype_id="3" dir="inout" pinIndex="4" vartype="logic" origName="bus"/>
      <var loc="c,2,13,2,27" name="table_of_codes" dtype_id="4" vartype="" origName="table_of_codes"/>
      <var loc="c,3,14,3,19" name="index" dtype_id="5" vartype="logic" origName="index"/>
      <instance loc="c,4,11,4,17" name="u_step" defName="stepper" origName="u_step">
        <port loc="c,4,20,4,25" name="clock" direction="in" portIndex="1">
          <varref loc="c,4,26,4,29" name="clk" dtype_id="2"/>
        </port>
        <port loc="c,4,33,4,38" name="clear" direction="in" portIndex="2">
          <not loc="c,4,39,4,40" dtype_id="2">
            <varref loc="c,4,40,4,45" name="rst_n" dtype_id="2"/>
          </not>
        </port>
        <port loc="c,4,49,4,54" name="count" direction="out" portIndex="3">
          <varref loc="c,4,55,4,60" name="index" dtype_id="5"/>
        </port>
      </instance>
      <initial loc="c,7,3,7,10">
        <begin loc="c,7,11,7,16">
          <readmem loc="c,8,5,8,14">
            <const loc="c,8,15,8,26" name="72&apos;h636f6465732e686578" dtype_id="6"/>
            <varref loc="c,8,28,8,42" name="table_of_codes" dtype_id="4"/>
          </readmem>
          <dumpctl loc="c,9,5,9,14">
            <const loc="c,9,5,9,14" name="32&apos;h0" dtype_id="7"/>
          </dumpctl>
        </begin>
      </initial>
      <contassign loc="c,5,15,5,16" dtype_id="2">
        <sel loc="c,5,22,5,23" dtype_id="2">
          <varref loc="c,3,14,3,19" name="index" dtype_id="5"/>
          <const loc="c,5,22,5,23" name="32&apos;h1" dtype_id="7"/>
          <const loc="c,5,22,5,23" name="32&apos;h1" dtype_id="7"/>
        </sel>
        <varref loc="c,1,80,1,84" name="tick" dtype_id="2"/>
      </contassign>
      <contassign loc="c,6,14,6,15" dtype_id="3">
        <cond loc="c,6,21,6,22" dtype_id="3">
          <varref loc="c,5,22,5,23" name="tick" dtype_id="2"/>
          <arraysel loc="c,6,37,6,38" dtype_id="3">
            <varref loc="c,2,13,2,27" name="table_of_codes" dtype_id="4"/>
            <varref loc="c,3,14,3,19" name="index" dtype_id="5"/>
          </arraysel>
          <const loc="c,6,47,6,51" name="8&apos;bzzzzzzzz" dtype_id="3"/>
        </cond>
        <varref loc="c,1,98,1,101" name="bus" dtype_id="3"/>
      </contassign>
    </module>
    <module loc="c,13,8,13,15" name="stepper" origName="stepper">
      <var loc="c,13,23,13,28" name="clock" dtype_id="2" dir="input" pinIndex="1" vartype="logic" origName="clock"/>
      <var loc="c,13,36,13,41" name="clear" dtype_id="2" dir="input" pinIndex="2" vartype="logic" origName="clear"/>
      <var loc="c,13,60,13,65" name="count" dtype_id="5" dir="output" pinIndex="3" vartype="logic" origName="count"/>
      <always loc="c,14,3,14,9">
        <sentree loc="c,14,10,14,11">
          <senitem loc="c,14,29,14,36" edgeType="POS">
            <varref loc="c,14,37,14,42" name="clear" dtype_id="2"/>
          </senitem>
          <senitem loc="c,14,12,14,19" edgeType="POS">
            <varref loc="c,14,20,14,25" name="clock" dtype_id="2"/>
          </senitem>
        </sentree>
        <assigndly loc="c,15,22,15,24" dtype_id="5">
          <cond loc="c,15,25,15,26" dtype_id="5">
            <varref loc="c,15,9,15,14" name="clear" dtype_id="2"/>
            <const loc="c,15,25,15,26" name="2&apos;h0" dtype_id="5"/>
            <add loc="c,16,25,16,26" dtype_id="5">
              <const loc="c,16,25,16,26" name="2&apos;h1" dtype_id="5"/>
              <varref loc="c,16,19,16,24" name="count" dtype_id="5"/>
            </add>
          </cond>
          <varref loc="c,15,16,15,21" name="count" dtype_id="5"/>
        </assigndly>
      </always>
    </module>
    <typetable loc="a,0,0,0,0">
      <basicdtype loc="c,4,39,4,40" id="2" name="logic"/>
      <basicdtype loc="c,8,15,8,26" id="6" name="logic" left="71" right="0"/>
      <basicdtype loc="c,1,92,1,93" id="3" name="logic" left="7" right="0"/>
      <unpackarraydtype loc="c,2,27,2,28" id="4" sub_dtype_id="3">
        <range loc="c,2,27,2,28">
          <const loc="c,2,28,2,29" name="32&apos;sh0" dtype_id="1"/>
          <const loc="c,2,30,2,31" name="32&apos;sh3" dtype_id="1"/>
        </range>
      </unpackarraydtype>
      <basicdtype loc="c,3,8,3,9" id="5" name="logic" left="1" right="0"/>
      <basicdtype loc="c,1,37,1,46" id="1" name="logic" left="31" right="0" signed="true"/>
      <basicdtype loc="c,5,22,5,23" id="7" name="logic" left="31" right="0"/>
    </typetable>
  </netlist>
</verilator_xml>
